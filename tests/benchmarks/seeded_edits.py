"""Random edits to a grammar. Those of the `UNDONE` kinds may change what it accepts, or break it."""

from atncore.editing.outline import sources_of
from atncore.editing.patches import Edit, Patch, Revision, edit_of
from atncore.lisp.context import FUNCTIONS
from atncore.lisp.values import Form, Symbol, head_name

NAMES = ("n", "v", "adj", "adv", "prep", "det", "3sg", "3pl", "any", "human", "np", "the", "to", "and", "that")


def inserting(world, span, text):
    """The text goes before the definition's last bracket."""
    source, at = sources_of(world)[span.source.name], span.end - 1
    return Edit("edit", (Revision(source, source.with_text(source.text[:at] + text + source.text[at:])),))


def new_arc(world, chance):
    state = chance.choice([each for each in world.grammar.states.values() if each.written and each.span])
    return inserting(world, state.span, f" (cat adv (eq (getr unused) 'x) (to {state.name}))")


def new_action(world, chance):
    arcs = [each for each in world.grammar.arcs() if each.kind in ("CAT", "PUSH", "WRD") and "(to " in each.span.text]
    span = chance.choice(arcs).span
    return inserting(world, span._replace(end=span.start + span.text.rindex("(to ") + 1), "(setr unused t) ")


def tidied_function(world, chance):
    """It gives what it gave before."""
    span = chance.choice(list(world.store.table(FUNCTIONS).values())).expression.span
    text = span.text
    return inserting(world, span._replace(end=span.start + text.index(")") + 2), " 'unused ")


def changed_function(world, chance):
    """A condition is dropped or inverted, a list of names gains or loses one, or a quoted name becomes another."""
    patches = []
    while not patches:
        span = chance.choice(list(world.store.table(FUNCTIONS).values())).expression.span
        definition = next(each.value for each in world.read(span.source.text) if each.span.end >= span.end)
        patches = [each for form in definition[3:] for each in changes_to(form, chance)]
    place, text = chance.choice(patches)
    return edit_of("edit", [Patch(place._replace(source=sources_of(world)[span.source.name]), text)])


def changed_arc(world, chance):
    """The same kinds of change, to a test or an action."""
    patches = []
    while not patches:
        arc = chance.choice(list(world.grammar.arcs()))
        patches = [each for form in arc.form[1:] for each in changes_to(form, chance)]
    return edit_of("edit", [chance.choice(patches)])


def changes_to(form, chance, is_data=False):
    if not isinstance(form, Form) or head_name(form) in ("TO", "JUMP"):
        return
    head, item = head_name(form), form.item_span(chance.randrange(min(1, len(form) - 1), len(form)))
    if is_data and all(isinstance(each, Symbol) for each in form):
        yield Patch(item, chance.choice(("", f"{item.text} {chance.choice(NAMES)}")))
    elif head == "QUOTE" and isinstance(form[1], Symbol):
        yield Patch(form.span, f"'{chance.choice(NAMES)}")
    elif head in ("AND", "OR", "COND"):
        yield Patch(item, "")
    elif head in ("IF", "EQ", "MEMQ"):
        test = form.item_span(1) if head == "IF" else form.span
        yield Patch(test, f"(not {test.text})")
    for each in form:
        yield from changes_to(each, chance, is_data or head in ("QUOTE", "CAT", "WRD"))


UNDONE = (changed_arc, changed_function)
EDITS = (new_action, new_arc, tidied_function, *UNDONE)
