"""Glossed sentences from other tools: a Grammar Matrix test suite, or a Toolbox text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from atncore.diagnostics import AtnError
from atncore.lexicon.importers.report import ImportReport
from atncore.suites.items import Item
from atncore.wording import counted

_MATRIX_FIELD = re.compile(r"\s*(source|vetted|judge?ment|phenomena|phenomenon)\s*:(.*)", re.IGNORECASE)
_MATRIX_LINES = re.compile(r"\s*lines\s*:(.*)", re.IGNORECASE)
# What the lines of an example are, by their number, if the file does not say.
_USUAL_LINES = {
    1: ["orth"],
    2: ["orth", "translat"],
    3: ["orth", "gloss", "translat"],
    4: ["orth", "orth-seg", "gloss", "translat"],
}
_MARKER = re.compile(r"\\(\S+)\s*(.*)")
# For each tier, the markers that Toolbox projects give it, likeliest first.
_TOOLBOX_TIERS = {
    "sentence": ("tx", "t", "text", "utterance", "trs"),
    "morphemes": ("mb", "m", "mph", "morph", "gramm_units"),
    "gloss": ("ge", "g", "gl", "gls", "gloss", "rp_gloss", "gn"),
    "translation": ("ft", "f", "fte", "tr", "fe", "ftn", "fn"),
}
_RECORD_MARKERS = ("ref", "utterance_id")
_QUOTED = re.compile(r"[`'‘\"“]+(.*?)['’\"”]+\.?")
_NO_SECTION = "Uncategorised"

_Fields = dict[str, str]


def interlinear_format(opening: Sequence[str]) -> str | None:
    """Going by a file's first lines."""
    if any((found := _MATRIX_FIELD.match(line)) and found[1].lower().startswith("judg") for line in opening):
        return "matrix"
    first = next((line for line in opening if line.strip()), "")
    return "toolbox" if _MARKER.match(first.lstrip("\ufeff")) else None


def read_interlinear(lines: Sequence[str], name: str, format: str, report: ImportReport) -> list[Item]:
    items = list(_matrix_items(lines, report) if format == "matrix" else _toolbox_items(lines, report))
    if not items:
        needs = "a line `Judgment: g`" if format == "matrix" else "a \\tx line; export a dictionary as LIFT"
        raise AtnError(f"{name} holds no sentences", hint=f"each needs {needs}")
    return items


def _item(tiers: _Fields, grammatical: bool, section: str) -> Item:
    sentence, morphemes, gloss, translation = (" ".join(tiers.get(name, "").split()) for name in _TOOLBOX_TIERS)
    quoted = _QUOTED.fullmatch(translation)
    return Item(
        sentence.lstrip("* "),
        grammatical and not sentence.startswith("*"),
        section=section or _NO_SECTION,
        morphemes=morphemes,
        # Glosses here have no punctuation.
        gloss=" ".join(word for word in gloss.split() if word == "?" or any(map(str.isalnum, word))),
        translation=quoted[1] if quoted else translation,
    )


# The Grammar Matrix


def _matrix_items(lines: Sequence[str], report: ImportReport) -> Iterator[Item]:
    declared = next((found[1].lower().split() for found in map(_MATRIX_LINES.match, lines) if found), [])
    examples = list(_matrix_examples(lines))
    report.read.append(f"Grammar Matrix test suite: {counted(len(examples), 'example')}")
    report.assume("the first of an example's phenomena is its section; sources and comments are left out")
    for fields, texts in examples:
        names = declared if texts and len(declared) == len(texts) else _USUAL_LINES.get(len(texts))
        judgment = fields.get("judg", "").strip("{} ").lower()[:1]
        if names is None or judgment not in ("g", "u"):
            reason = "examples with too many or too few lines" if names is None else "examples judged neither g nor u"
            report.skip(reason, texts[0].strip() if texts else "")
            continue
        if names is not declared:
            report.assume(f"an example of {counted(len(texts), 'line')} has {', '.join(names)}")
        named = dict(zip(names, texts, strict=True))
        morphemes = next((text for name, text in named.items() if name.endswith("seg")), "")
        tiers = {"sentence": texts[0], "morphemes": morphemes, "gloss": named.get("gloss", "")}
        tiers["translation"] = named.get("translat", named.get("translation", ""))
        yield _item(tiers, judgment == "g", fields.get("phen", "").strip("{} ").split(",")[0].strip())


def _matrix_examples(lines: Sequence[str]) -> Iterator[tuple[_Fields, list[str]]]:
    """Each has fields, by their first four letters, and then lines of text up to a blank one."""
    fields: _Fields = {}
    texts: list[str] = []
    for line in (*lines, ""):
        field = _MATRIX_FIELD.match(line)
        key = field[1].lower()[:4] if field else None
        if (texts and (field or not line.strip())) or key in fields:
            if "judg" in fields:
                yield fields, texts
            fields, texts = {}, []
        if field and key:
            fields[key] = field[2].strip()
        elif fields and line.strip() and not line.lstrip().startswith("#"):
            texts.append(line)
    if "judg" in fields:
        yield fields, texts


# Toolbox


def _toolbox_items(lines: Sequence[str], report: ImportReport) -> Iterator[Item]:
    fields = list(_toolbox_fields(lines))
    present = dict.fromkeys(marker for marker, _ in fields)
    markers = {tier: next((each for each in usual if each in present), "") for tier, usual in _TOOLBOX_TIERS.items()}
    opener = next((each for each in _RECORD_MARKERS if each in present), markers["sentence"])
    records: list[tuple[str, _Fields]] = []
    section = ""
    for marker, text in fields:
        section = text.strip() if marker == "id" else section
        if marker == opener:
            records.append((section, {}))
        if records:  # A long sentence is wrapped, so its markers come again.
            records[-1][1][marker] = f"{records[-1][1].get(marker, '')} {text}"
    report.read.append(f"Toolbox text: {counted(len(records), 'record')}")
    report.assume(", ".join(f"\\{marker} is the {tier}" for tier, marker in markers.items() if marker))
    report.assume("a sentence is grammatical unless it opens with *")
    for marker, _ in fields:
        if marker not in (*markers.values(), opener, "id") and not marker.startswith("_"):
            report.skip("lines with other markers", f"\\{marker}")
    for section, record in records:
        tiers = {tier: record.get(marker, "") for tier, marker in markers.items()}
        tiers |= {tier: re.sub(r"\s+(?=[-=])|(?<=[-=])\s+", "", tiers[tier]) for tier in ("morphemes", "gloss")}
        item = _item(tiers, True, section)
        if item.sentence:
            yield item
        else:
            report.skip("records with no sentence", record[opener].strip())


def _toolbox_fields(lines: Sequence[str]) -> Iterator[tuple[str, str]]:
    """A line with no marker goes on with the field before it."""
    marker, texts = "", list[str]()
    for line in lines:
        if found := _MARKER.match(line):
            if marker:
                yield marker, " ".join(texts)
            marker, texts = found[1], []
        texts.append(found[2] if found else line)
    if marker:
        yield marker, " ".join(texts)
