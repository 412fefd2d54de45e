"""LIFT, the XML in which FieldWorks exports a lexicon."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from atncore.diagnostics import AtnError, Diagnostic
from atncore.lexicon.importers.lexemes import Lexeme, feature_text, lexeme_of, name_text
from atncore.lisp.printer import show
from atncore.sources import Source

_BOUND = re.compile("fix|bound")


def read_lift(source: Source, category: str | None, warn: Callable[[Diagnostic], None]) -> Iterator[Lexeme]:
    """Affixes and deleted entries are left out. Only English words are given paradigms."""
    for entry in _document(source).iter("entry"):
        kinds = (trait.get("value", "") for trait in entry.findall("trait") if trait.get("name") == "morph-type")
        forms = [*entry.findall("citation/form"), *entry.findall("lexical-unit/form")]
        form = next(filter(_text, forms), None)
        if form is None or entry.get("dateDeleted") or any(map(_BOUND.search, kinds)):
            continue
        found = [lexeme for sense in (*entry.iter("sense"), *entry.iter("subsense")) for lexeme in _lexeme(form, sense)]
        if not found and category is None:
            message = f'"{_text(form)}" has no grammatical category'
            warn(Diagnostic("warning", "skipped-entry", None, message, "--category gives one to such words"))
            continue
        for lexeme in found or [lexeme_of(_text(form), category or "")]:
            lexeme.paradigm = None if form.get("lang", "").split("-")[0] in ("en", "eng") else "*"
            variants = (each for each in entry.findall("variant/form") if each.get("lang") == form.get("lang"))
            lexeme.forms += ((_text(variant), "") for variant in variants if _text(variant))
            yield lexeme


def _lexeme(form: Element, sense: Element) -> Iterator[Lexeme]:
    grammar = sense.find("grammatical-info")
    if grammar is None or not grammar.get("value", "").strip():
        return
    lexeme = lexeme_of(_text(form), grammar.get("value", ""))
    for trait in grammar.findall("trait"):
        name, value = trait.get("name", ""), trait.get("value", "")
        # FieldWorks writes a feature structure as {type}[name:value name:value].
        pairs = (
            re.findall(r"([^\s\[\]{}:]+):([^\s\[\]{}:]+)", value) if name == "inflection-feature" else [(name, value)]
        )
        lexeme.features += (feature_text(*pair) if pair[1] else name_text(pair[0]) for pair in pairs if pair[0])
    glosses = [_text(gloss) for gloss in sense.findall("gloss") if _text(gloss)]
    lexeme.features += (f"(gloss {show(gloss)})" for gloss in glosses[:1])
    yield lexeme


def _document(source: Source) -> Element:
    if "<!ENTITY" in source.text:
        raise AtnError(f"{source.name} defines XML entities, which LIFT does not use")
    blank = len(source.text) - len(source.text.lstrip())
    try:
        root = ElementTree.fromstring(source.text[blank:])
    except ElementTree.ParseError as error:
        line = min(source.line_at(blank) + error.position[0] - 1, len(source.line_starts))
        raise AtnError(f"this is not XML: {str(error).partition(':')[0]}", source.line_span(line)) from None
    if root.tag != "lift":
        raise AtnError(f"{source.name} is not LIFT: it opens with <{root.tag}>", hint="export the lexicon as LIFT")
    return root


def _text(element: Element) -> str:
    text = element.find("text")
    return "" if text is None else " ".join("".join(text.itertext()).split())
