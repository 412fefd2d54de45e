import pytest

from atncore.corpora.memory import find_memory


@pytest.mark.parametrize(
    ("definitions", "action", "cause"),
    [
        ("(setq limit 3)", "(print limit)", None),
        ("(defun bump () (setq n (+ n 1)))", "(let ((n 0)) (bump))", None),
        ("(defun unused () (setq n 1))", '(format t "~a" *)', None),
        ("", "(setq last *)", "sets the global LAST"),
        ("(defun note (w) (putprop w t 'seen))", "(mapc 'note string)", "calls PUTPROP"),
        ("(defun note (w) (setq seen w))", "(mapc #'note string)", "sets the global SEEN"),
        ("(definterupt um (lambda (x) (setq hesitant t) (cdr x)))", "t", "sets the global HESITANT"),
        ("", "(setr name (gensym))", "calls GENSYM"),
    ],
)
def test_memory_is_found_wherever_an_arc_can_reach_it(world_of, definitions, action, cause):
    refusal = find_memory(world_of(f"{definitions} (defstate s (wrd a t {action} (to s)) (pop t))"))
    assert (refusal and refusal.message.rpartition(": it ")[2]) == cause
