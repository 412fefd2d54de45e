import pytest

from atncore.debugging.provenance import Constituents, fork_point, origin
from atncore.debugging.run import Run
from atncore.lisp.values import symbol
from atncore.machine.events import StateEntered
from atncore.project import find_project
from atncore.world import load_world

JOURNEYS = """
(defstate s (wrd a t (setr first *) (setr same 'a) (hold (list 'np *)) (to s/a)))
(defstate s/a (wrd b t (setr same 'wrong) (to nowhere))
              (push mid t (! (sendr given $first)) (setr result *) (to end)))
(defstate nowhere (wrd never (to end)))
(defstate mid (push low t (! (sendr given)) (setr inner *) (to mid/end)))
(defstate low (wrd b t (liftr far $given 2) (setr own (list *)) (to low/b)))
(defstate low/b (vir np t (liftr moved *) (to low/end)))
(defstate low/end (pop $own))
(defstate mid/end (pop $inner t (liftr moved)))
(defstate end (pop 'done))
"""


def parses_of(world, sentence):
    run = Run(world, sentence)
    run.reach(10**6)
    assert run.error is None
    return run.recording.parses


def journey(event, register, up=0):
    links = origin(event, symbol(register), up)
    return ", ".join(f"{link.via} {link.event.configuration.state}" for link in links)


@pytest.mark.parametrize(
    ("register", "expected"),
    [
        ("FIRST", "SETR S"),
        ("SAME", "SETR S"),
        ("FAR", "LIFTR LOW, SENDR MID, SENDR S/A, SETR S"),
        ("RESULT", "SETR S/A, POP MID/END, SETR MID, POP LOW/END, SETR LOW"),
        ("MOVED", "LIFTR MID/END, LIFTR LOW/B, VIR LOW/B, HOLD S"),
        ("OWN", ""),
    ],
)
def test_origin(world_of, register, expected):
    assert journey(parses_of(world_of(JOURNEYS), "a b")[0], register) == expected


def test_origin_at_a_level_above_ignores_what_has_not_yet_arrived(world_of):
    path = parses_of(world_of(JOURNEYS), "a b")[0].path()
    deep = next(each for each in path if type(each) is StateEntered and str(each.configuration.state) == "LOW/END")
    assert journey(deep, "FIRST", 2) == "SETR S"
    assert journey(deep, "FAR", 2) == ""
    assert journey(deep, "GIVEN", 1) == "SENDR S/A, SETR S"


def test_origin_through_resume(world_of):
    grammar = """
    (defstate s (push low t (setr tag *) (to s/low)))
    (defstate low (wrd a t (setr noun *) (to low/a)))
    (defstate low/a (wrd b t (liftr found $noun) (to low/b)) (pop (resumetag)))
    (defstate low/b (pop t))
    (defstate s/low (wrd x (to s/x)))
    (defstate s/x (jump end t (resume $tag)))
    (defstate end (pop $found))
    """
    assert journey(parses_of(world_of(grammar), "a x b")[0], "FOUND") == "LIFTR LOW/A, RESUME S/X, SETR LOW"


def test_constituents_and_the_fork():
    first, second = parses_of(load_world(find_project(["tutorial"])), "Omar watched the fox with a telescope")
    built = Constituents(second)
    _, subject, (_, _, thing, place) = second.value
    assert [built.of(each)[1:] for each in (second.value, subject, thing, place, thing[2])] == [
        (0, 7), (0, 1), (2, 4), (4, 7), (3, 4),
    ]  # fmt: skip
    assert str(built.of(place).event.configuration.state) == "PP/NP"
    assert built.of(second.value[2]) is None
    shared, left, right = fork_point(first, second)
    assert (str(shared.configuration.state), str(shared.configuration.input.item)) == ("NP/NOUN", "WITH")
    assert (left.configuration.arc.label, right.configuration.arc.label) == ("PUSH PP", "POP")
