import threading

import pytest

from atncore.debugging.descriptions import describe
from workbench.session import attempt, debugger

FOX = "Omar watched the fox with a telescope"
COUNTING = """
(setq words 0)
(defstate s (wrd (a b) t (setq words (1+ words)) (setr last *) (princ "<") (princ words) (princ ">") (to s))
            (pop (list words $last))
            (pop (setq words 100)))
"""


def here(user):
    return describe(user.session.debugger.event)


def stops(user, sentence):
    user(sentence)
    found = []
    while user.session.debugger.paused:
        found.append(str(user.session.debugger.event.configuration.input.item))
        user("$P")
    return found


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (":break np", ["OMAR", "THE", "A"]),
        (":break np after 1", ["THE", "A"]),
        (":break np if (not (eq lex 'the))", ["OMAR", "A"]),
        (":break state np after 1 if (cat det)", ["A"]),
        (":break np 2", ["OMAR"]),
        (":break register verb", ["WATCHED"]),
        (":break $prep if (eq $prep 'with)", ["WITH"]),
        (":break with", ["WITH"]),
        ("(trace-state (np/det break (eq lex 'fox)))", ["FOX"]),
        ("(trace-reg (verb break t))", ["WATCHED"]),
        ("(trace-state np)", []),
    ],
)
def test_where_breakpoints_stop(user, line, words):
    user(line)
    assert stops(user, FOX) == words
    assert user.session.attempt.status == "parsed"


def test_traces_and_breakpoints_are_one_list(user):
    user(":break pp", "(trace-state (np break (cat det)) s)", FOX)
    assert user(":breakpoints").splitlines() == [
        "  1  state PP  (0 hits)",
        "  2  state NP if (cat det)  (1 hit, traced)",
        "  3  state S  (traced only)",
    ]
    user(":disable 2")
    assert stops(user, FOX) == ["WITH"]
    user(":enable np", "(untrace-state s)", ":delete 1")
    assert stops(user, FOX) == ["THE", "A"]
    assert user(":delete all", "(trace-state)").endswith("NIL\n")


def test_a_condition_that_raises_stops_and_shows_it(user):
    said = user(":break np if (car lex)", FOX)
    assert ";BKPT NP\n" in said
    assert "the condition of breakpoint 1 failed: CAR" in said
    assert user.session.debugger.paused


def test_stepping_over_and_out_both_ways(user):
    user(":break s/verb 1", FOX, ":delete all")
    push = user.cursor
    user(":next")
    assert here(user).startswith("back in state S/VERB")
    returned = user.cursor
    user(":back-over")
    assert user.cursor == push
    user(":step 3")
    assert user.session.debugger.event.configuration.depth == 1
    user(":back-out")
    assert here(user) == "pushing to state NP"
    user(":step", ":out")
    assert user.cursor == returned


def test_running_to_a_state_and_back(user):
    user(f":debug {FOX}", ":run-to pp/np")
    assert here(user) == "in state PP/NP"
    user(":back-to word fox")
    assert here(user) == "in state NP/DET"
    user(":break s/np", ":back-continue")
    assert here(user) == "in state S/NP"
    assert "This is the first step." in user(":back-continue")
    user(":step 2", "", "")
    assert user.cursor == 6


def test_going_back_repeats_no_side_effect(user_of):
    user = user_of(COUNTING)
    said = user(":debug a b a", ":step 9", ":back 9", ":step 9", ":continue", ":goto 0")
    assert [said.count(f"<{n}>") for n in (1, 2, 3, 4)] == [1, 1, 1, 0]
    assert user("words") == "0\n"
    assert "<" not in user(":continue")
    assert user("(list words)") == "(3)\n"


def test_only_a_finished_run_changes_the_store_and_only_up_to_its_parse(user_of):
    user = user_of(COUNTING)
    user(":debug a a", ":step 6")
    assert user("b").endswith("(1 B)\n")
    assert user(":next-parse", ":count") == "Parse 2:\n100\n2 parses\n"
    assert user("a").endswith("(2 A)\n")


def test_setting_a_register_forks_the_run(user):
    user(":break s/verb", FOX)
    assert "The run forks here" in user("(setr verb 'chase)")
    assert "typed VERB in S/VERB" in user(":origin verb")
    assert "(V CHASE)" in user("$P")
    assert "(V CHASE)" in user(":next-parse")
    user(":back-continue")
    assert user("$verb") == "WATCH\n"
    assert "forks" not in user("(showstate *)", "(trace-state pp)", "(getr subject)")


def test_a_fork_of_a_finished_run_replaces_its_effects(user_of):
    user = user_of(COUNTING)
    user("a a", ":back-to register last")
    assert "<" not in user("(setq words 10)")
    assert user("$P").endswith("(10 A)\n")
    user(":goto 0", ":step", "(setr other 1)")
    assert user("$P").endswith("(2 A)\n")
    assert user("(list words)") == "(2)\n"


def test_a_change_that_backtracking_would_undo_is_refused(user):
    user(f":debug {FOX}", ":step 5")
    assert here(user).startswith("blocked")
    assert "would undo the change" in user("(setr x 1)")


def test_a_function_defined_at_a_stop_outlives_the_run(user):
    user(f":debug {FOX}", "(defun twice (n) (* n 2))", "Ada waits")
    assert user("(twice 4)") == "8\n"


@pytest.mark.parametrize("afresh", [False, True])
def test_a_new_world_reparses_with_the_effects_once(user_of, afresh):
    user = user_of(COUNTING)
    user("a b", ":break s")
    session, heard = user.session, []
    session.grammar_changed.connect(lambda: heard.append("grammar"))
    session.finished.connect(lambda finished: heard.append(finished.status))
    session.replace_world(session.loaded.load() if afresh else session.world.fork())
    assert heard == ["grammar", "parsed"]
    assert user("(list words)") == "(2)\n"
    assert len(session.breakpoints) == 1


def test_later_parses_are_found_only_when_asked_for(user):
    user("Ada saw the heron" + " near the boat" * 30)
    steps = len(user.session.debugger.recording)
    assert user.session.attempt.found == 1
    assert user(":next-parse").startswith("Parse 2:")
    assert user.session.attempt.found == 2
    assert len(user.session.debugger.recording) > steps


def test_comparing_two_parses(user):
    said = user(FOX, ":compare")
    assert "«PP»" in said
    assert "in NP/NOUN, at WITH:" in said
    user(":goto-fork")
    assert here(user) == "in state NP/NOUN"
    assert "only 2 parses" in user(":compare 1 3")


def test_watches_follow_the_cursor(user):
    user(":watch verb", ":watch (car lex)", f":debug {FOX}")
    assert "$verb = WATCH\n  (car lex) failed: CAR" in user(":run-to s/verb")
    assert "$verb = NIL" in user(":back-to s/np")
    assert "$verb" not in user(":unwatch 1", ":step").split("\n", 1)[1]


def test_the_cap_on_steps_gives_a_notice(user):
    user.session.debugger.capacity = 48
    assert "are dropped: a recording keeps at most 48" in user(FOX)
    assert "are dropped" in user(":goto 0")
    assert user.cursor == user.session.debugger.recording.first > 0
    assert "(S (NP (NAME OMAR))" in user(":continue")


def test_an_interrupt_pauses_a_search_which_can_go_on(user_of):
    user = user_of(COUNTING)
    write = user.write
    user.write = lambda text: (write(text), user.session.interrupt())
    assert "Paused." in user("a " * 1000)
    user.write = write
    assert user("$P").endswith("(1000 A)\n")


def test_an_interrupt_ends_endless_lisp(user_of):
    user = user_of("(defstate s (jump s (prog () again (go again))))", max_steps=10**12)
    for line in ("word", "(prog () again (go again))"):
        worker = threading.Thread(target=user, args=(line,), daemon=True)
        worker.start()
        for _ in range(600):
            worker.join(0.05)
            user.session.interrupt()
        assert not worker.is_alive()
        assert "stopped" in "".join(user.said)
    assert user("(+ 1 2)") == "3\n"


def test_a_limit_names_the_loop_and_leaves_the_steps_to_look_at(user_of):
    user = user_of("(defstate s (push s t (to s)))", max_steps=500)
    assert "left recursion through S" in user("a")
    assert user.session.attempt.status == "limit"
    assert "state S" in user(":trace 4")


def test_the_compiled_engine_answers_where_the_interpreter_is_slow(user_of, monkeypatch):
    monkeypatch.setattr(debugger, "STEPS_BEFORE_COMPILING", 5)
    monkeypatch.setattr(attempt.Attempt.seek, "__defaults__", (0,))
    user = user_of(COUNTING, engine="compile")
    assert user("a b a") == "<1><2><3>\n(3 A)\n"
    assert user.session.attempt.event_of(0) is None
    assert user(":next-parse") == "Parse 2:\n100\n"
    assert user(":continue") == "(3 A)\n"
    assert user("(list words)") == "(3)\n"


def test_a_slow_sentence_is_not_recorded_at_length_after_an_edit(user_of, monkeypatch):
    monkeypatch.setattr(debugger, "STEPS_BEFORE_COMPILING", 3000)
    user = user_of("(defstate s (wrd a t (setr r 1) (to s)) (wrd a t (to s)) (pop 'ok nil))", engine="compile")
    user("a " * 12)
    session, steps = user.session, len(user.session.attempt.run.recording)
    session.replace_world(session.world.fork())
    assert session.attempt.status == "failed" and len(session.attempt.run.recording) < 1100 < steps


@pytest.mark.parametrize("setup", [":break many if nil", "(trace-state s)"])
def test_past_the_interpreters_limit_the_compiled_engine_gives_the_verdict(user_of, setup):
    user = user_of(
        """
        (defstate s (push many t (to s/many)) (push many t (setr found *) (to end)))
        (defstate s/many (wrd never (to end)))
        (defstate many (wrd a t (addr ways 1) (to many)) (wrd a t (addr ways 2) (to many)) (pop $ways))
        (defstate end (pop (last $found)))
        """,
        engine="compile",
        max_steps=20_000,
    )
    said = user(setup, "a " * 20)
    assert said.endswith("The verdict is the compiled engine's.\n(1)\n")
    assert user(":next-parse", ":count") == "Parse 2:\n(2)\n1,048,576 parses\n"
    assert user(":back").startswith("step ")
