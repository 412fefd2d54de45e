import pytest

from atncore.diagnostics import AtnError
from atncore.dialects import stored_forms
from atncore.dialects.stored_forms import read_ahead
from atncore.lisp.printer import show
from atncore.lisp.reader import LISP_SYNTAX, REGISTER_SYNTAX, read_all
from atncore.lisp.values import Form
from atncore.sources import Source

TEXT = """; a remark
(defun f (x) (list 'a $b "c" |c| 1 1.0 -0.0 123456789012345678901234567890 () nil `(,x . (é))))
word (g "\\ud800")"""


def laid_out(value):
    if isinstance(value, Form):
        return value.span[1:], list(value.bounds), [*map(laid_out, value)]
    return type(value), show(value)


def forms_of(source, syntax=REGISTER_SYNTAX):
    return [(span[1:], laid_out(value)) for value, span in read_all(source, syntax)]


def started(text):
    source = Source("g.atn", text)
    read_ahead([source], REGISTER_SYNTAX, None)
    return source


def test_a_second_start_has_the_same_forms_without_reading(monkeypatch):
    started(TEXT)
    monkeypatch.delattr(stored_forms, "read_all")
    second = started(TEXT)
    assert len(second.forms_at) == 3 and read_all(second)[0].value[3].span.source is second
    assert forms_of(second) == forms_of(Source("g.atn", TEXT))


@pytest.mark.parametrize("text", [TEXT.replace("'a", "'z"), "(a . b) (c)", "(#\\a)", ""])
def test_another_text_has_its_own_forms(text):
    started(TEXT)
    assert forms_of(started(text)) == forms_of(started(text)) == forms_of(Source("g.atn", text))


def test_another_syntax_reads_for_itself():
    assert forms_of(started(TEXT), LISP_SYNTAX) == forms_of(Source("g.atn", TEXT), LISP_SYNTAX)


def test_a_fault_is_left_to_the_reader():
    with pytest.raises(AtnError, match="never closed"):
        read_all(started("(a) (b"))
