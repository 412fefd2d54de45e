from atncore.lisp.context import Console
from atncore.lisp.values import symbol
from atncore.machine import events
from atncore.parsing import Outcome

GRAMMAR = """
(defstate s (wrd a t (to dead)) (push np t (sendr k 1) (setr x *) (to end)))
(defstate dead)
(defstate np (wrd a t (liftr up 2) (to np/a)))
(defstate np/a (pop 'np))
(defstate end (pop (list $x $up)))
"""


def traced(world, *forms, console=None):
    for form in forms:
        world.evaluate_text(form)
    outcome = Outcome(world, "a", console=console)
    outcome.first(1)
    return outcome


def test_trace_lines(world_of):
    assert traced(world_of(GRAMMAR), "(trace-state *)", "(trace-reg *)").console.text.splitlines() == [
        "in state S",
        "in state DEAD",
        "failing from state DEAD",
        "sending register K to 1",
        "pushing to state NP",
        "in state NP",
        "lifting register UP to 2",
        "in state NP/A",
        "pop from state NP with value NP",
        "setting register X to NP",
        "jump to state END",
        "in state END",
        "pop from state TOPLEVEL with value (NP 2)",
    ]


def test_untrace(world_of):
    outcome = traced(world_of(GRAMMAR), "(trace-state dead np/a) (trace-reg x)", "(untrace-state dead) (untrace-reg *)")
    assert outcome.console.text == "in state NP/A\n"


def test_a_breakpoint_evaluates_in_its_configuration_and_the_run_goes_on_changed(world_of):
    world = world_of(GRAMMAR)

    class Answering(Console):
        def pause(self, evaluate):
            evaluate(world.read("(setr x (list $x lex))")[0].value)

    outcome = traced(world, "(trace-state (end break (eq $x 'np)) (np break nil))", console=Answering())
    assert outcome.console.text.count(";BKPT") == 1
    assert outcome.found == [((symbol("NP"), ()), 2)]


def test_the_path_of_a_parse_leaves_out_failed_branches(world_of):
    world = world_of(GRAMMAR)
    steps = list(world.machine().events([symbol("A")], world.start_state()))
    assert [step.step for step in steps] == list(range(len(steps)))
    parsed = next(step for step in steps if isinstance(step, events.Parsed))
    entered = [str(step.configuration.state) for step in parsed.path() if isinstance(step, events.StateEntered)]
    assert entered == ["END", "NP/A", "NP", "S"]


def test_the_machine_waits_inside_a_function_and_the_store_rewinds(world_of):
    world = world_of("(setq n 0) (defun f () (setq n 1) (setr x 1) (setq n 2)) (defstate s (wrd a t (f)))")
    world.store.open_journal()
    run = world.machine().events([symbol("A")], world.start_state())
    stop = next(step for step in run if isinstance(step, events.RegisterSet))
    assert world.evaluate_text("n") == 1
    list(run)
    assert [each.evaluate_text("n") for each in (world, world.fork(stop.mark), world.fork(0))] == [2, 1, 0]


def test_a_fork_leaves_no_trace_even_through_a_closure(world_of):
    world = world_of("(let ((n 0)) (defun next () (setq n (add1 n))))")
    fork = world.fork()
    assert [each.evaluate_text("(next)") for each in (fork, fork, world)] == [1, 2, 1]
