"""Word lists in CSV or TSV, as spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice, zip_longest

from atncore.diagnostics import AtnError, Diagnostic
from atncore.lexicon.dictionary import DICTIONARY_SYNTAX
from atncore.lexicon.importers import lexemes
from atncore.lexicon.importers.lexemes import Lexeme, feature_text, lexeme_of, name_text
from atncore.lexicon.morphology import PARADIGMS, written_paradigm
from atncore.lisp.reader import read_all
from atncore.lisp.values import fold, symbol
from atncore.sources import Source

_DELIMITERS = "\t,;|"
_ROWS_SEARCHED_FOR_A_HEADER = 20
_HEADINGS = {
    "word": "word, words, headword, form, word form, wordform, entry, term, token",
    "root": "root, lemma, lexeme, stem, base form, citation form",
    "category": "category, cat, pos, part of speech, class, word class, lexical category, upos, tag",
    "paradigm": "paradigm, inflection, morphology",
    "features": "features, feature, feats",
    lexemes.PLURAL: "plural",
    lexemes.THIRD_SINGULAR: "3sg, third singular, third person singular",
    lexemes.PAST: "past, past tense, simple past",
    lexemes.PAST_PARTICIPLE: "past participle, pastpart",
    lexemes.PRESENT_PARTICIPLE: "present participle, prespart",
    lexemes.COMPARATIVE: "comparative",
    lexemes.SUPERLATIVE: "superlative",
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split(", ")}
_FORM_ROLES = frozenset(_HEADINGS) - {"word", "root", "category", "paradigm", "features"}
_PARADIGM_CODES = frozenset(code for codes in PARADIGMS.values() for code in codes)
_YES, _NO = ("yes", "y", "x", "true", "+", "✓"), ("no", "false")
_EMPTY = ("", "-", "–", "—", "n/a", "#n/a", "na", "null")

Row = tuple[int, list[str]]


def read_table(source: Source, category: str | None, warn: Callable[[Diagnostic], None]) -> Iterator[Lexeme]:
    """With no header, the columns are the word, its category, and then its paradigm or features."""
    header, rows = _header_and_rows(source)
    for line, cells in rows:
        if cells == header or (cells[0].startswith("#") and len(cells[0]) > 1):
            continue
        try:
            yield from _lexemes(_named(header, cells), category)
        except AtnError as error:
            warn(Diagnostic("warning", "skipped-row", source.line_span(line), error.message, error.hint))


def _header_and_rows(source: Source) -> tuple[list[str], list[Row]]:
    declared = re.match(r'"?sep=(.)"?[\r\n]', source.text, re.IGNORECASE)
    openings = {
        delimiter: list(islice(_rows(source, delimiter), bool(declared), _ROWS_SEARCHED_FOR_A_HEADER))
        for delimiter in (declared[1] if declared else _DELIMITERS)
    }
    delimiter = max(openings, key=lambda each: _fitness(openings[each]))
    rows = list(_rows(source, delimiter))[bool(declared) :]
    for index, (_, cells) in enumerate(rows[:_ROWS_SEARCHED_FOR_A_HEADER]):
        if _is_header(cells) or (index == 0 and len(cells) == 1 and _role(cells[0]) in ("word", "root")):
            return cells, rows[index + 1 :]
    if rows and len({_role(cell) for cell in rows[0][1]} & {"category", "paradigm", "features"}) > 1:
        raise AtnError("no column is headed word", source.line_span(rows[0][0]), "head the column of words so")
    return [], rows


def _fitness(rows: list[Row]) -> tuple[bool, int]:
    return any(_is_header(cells) for _, cells in rows), sum(len(cells) > 1 for _, cells in rows)


def _is_header(cells: list[str]) -> bool:
    roles = {_role(cell) for cell in cells} & set(_HEADINGS)
    return len(roles) > 1 and not roles.isdisjoint({"word", "root"})


def _rows(source: Source, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(source.text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            cells = [
                " ".join(unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\x1a]", "", cell)).split()) for cell in row
            ]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise AtnError(
            f"this row cannot be read: {error}", source.line_span(line), "look for an unclosed quote"
        ) from None


def _role(heading: str) -> str:
    name = " ".join(re.sub(r"[-_:*]", " ", heading.lower()).split())
    return _ROLES.get(name) or _ROLES.get(re.sub(r" ?\(.*\)$", "", name)) or name


def _named(header: list[str], cells: list[str]) -> list[tuple[str, str]]:
    if header:
        return [(_role(heading), cell) for heading, cell in zip_longest(header, cells, fillvalue="") if heading]
    roles = ["paradigm" if fold(cell).removeprefix("-") in _PARADIGM_CODES else "features" for cell in cells[2:]]
    return list(zip(["word", "category", *roles], cells, strict=False))


def _lexemes(cells: list[tuple[str, str]], default_category: str | None) -> Iterator[Lexeme]:
    given = {role: cell for role, cell in reversed(cells) if cell.lower() not in _EMPTY or (cell and role == "word")}
    word, categories = given.get("word") or given.get("root"), given.get("category") or default_category
    if not word:
        raise AtnError("this row has no word")
    if not categories:
        raise AtnError(f'"{word}" has no category', hint="give it one in a column headed category, or use --category")
    for category in filter(str.strip, re.split("[,;/]", categories)):
        lexeme = lexeme_of(given.get("root", word), category)
        for role, cell in cells:
            if cell.lower() not in _EMPTY:
                _add(lexeme, role, cell)
        if lexeme.lemma != word:
            lexeme = Lexeme(lexeme.lemma, lexeme.category, forms=[(word, " ".join(lexeme.features))], listed=False)
        yield lexeme


def _add(lexeme: Lexeme, role: str, cell: str) -> None:
    if role == "paradigm":
        category, code = symbol(fold(lexeme.category)), fold(cell).lstrip("'=").removeprefix("-")
        if code not in PARADIGMS.get(category, [code]):
            hint = "use one of " + " ".join(written_paradigm(category, each) for each in PARADIGMS[category])
            cause = "the spreadsheet took its dash for a formula" if cell.startswith("#") else f"{category} has no such"
            raise AtnError(f"the paradigm of {lexeme.lemma} is {cell}: {cause}", hint=hint + ", with or without a dash")
        lexeme.paradigm = code
    elif role == "features":
        lexeme.features += _features(cell)
    elif role in _FORM_ROLES:
        lexeme.forms += ((form.strip(), role) for form in re.split("[,;/]", cell) if form.strip())
    elif role not in _HEADINGS and role != "#" and cell.lower() not in _NO:
        lexeme.features.append(name_text(role) if cell.lower() in _YES else feature_text(role, cell))


def _features(cell: str) -> list[str]:
    """`trans, number=pl`, or as in a dictionary: `trans (number pl)`."""
    text = re.sub(r"([^\s(),;|=]+) ?= ?([^\s(),;|]+)", r"(\1 \2)", cell)
    try:
        return [span.text for _, span in read_all(Source("", re.sub("[,;|]", " ", text)), DICTIONARY_SYNTAX)]
    except AtnError as error:
        raise AtnError(f"the features {cell} cannot be read: {error.message}") from None
