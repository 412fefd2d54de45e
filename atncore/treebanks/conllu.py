"""CoNLL-U, the format of Universal Dependencies, read as a stream of sentences and written a sentence at a time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing

from atncore.corpora.lines import Lines
from atncore.derivations.dependencies import ROOT
from atncore.diagnostics import AtnError
from atncore.ranking.word_model import Prediction
from atncore.scanning.tokens import TokenizedSentence
from atncore.sources import Source, Span
from atncore.treebanks.word_columns import WordColumns

_ID, _FORM, _LEMMA, _UPOS, _FEATS, _HEAD, _DEPREL, _MISC = 0, 1, 2, 3, 5, 6, 7, 9
_COLUMNS = 10
_MOST_DIGITS = 9
_SENTENCE_ID = re.compile(r"^#\s*sent_id", re.MULTILINE)


class ConlluSentence(TokenizedSentence):
    """`rows` are the columns of its words and multiword tokens. It has a `gold` tree only if that was asked for."""

    comments: Sequence[str]
    rows: Sequence[Sequence[str]]
    gold: Prediction

    @staticmethod
    def of_rows(comments: Sequence[str], rows: Sequence[Sequence[str]]) -> ConlluSentence:
        sentence = ConlluSentence(row[_FORM] for row in rows if row[_ID].isdecimal())
        sentence.comments, sentence.rows = comments, rows
        return sentence

    @staticmethod
    def of_typed(text: str, forms: Sequence[str]) -> ConlluSentence:
        """A line that the scanner has cut into these forms."""
        rows, end = [], 0
        for number, form in enumerate(forms, 1):
            end = max(text.find(form, end), end) + len(form)
            is_joined = number < len(forms) and text.startswith(forms[number], end)
            rows.append([str(number), form, *["_"] * (_MISC - _FORM - 1), "SpaceAfter=No" if is_joined else "_"])
        return ConlluSentence.of_rows([f"# text = {' '.join(text.split())}"], rows)


def is_treebank(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith((".conllu", ".conll"))


def read_treebank(lines: Lines, with_trees: bool = False) -> Iterator[ConlluSentence]:
    """Without the trees, only the ID and FORM columns are needed."""
    block: list[tuple[int, str]] = []
    with closing(lines):
        for number, line in enumerate((line for line in lines if line is not None), 1):
            if line.strip():
                block.append((number, line))
            elif block:
                yield from _sentence(lines.name, block, with_trees)
                block = []
    yield from _sentence(lines.name, block, with_trees)


def _sentence(name: str, block: list[tuple[int, str]], with_trees: bool) -> Iterator[ConlluSentence]:
    """The block's sentence, unless it has only comments."""
    comments = tuple(line for _, line in block if line.startswith("#"))
    rows: list[list[str]] = []
    words: list[tuple[int, str, list[str]]] = []
    for number, line in block:
        row = line.strip(" ").split("\t") if "\t" in line else line.split()
        if line.startswith("#") or re.fullmatch(r"\d+\.\d+", row[_ID]):
            continue
        if len(row) < 2 or not row[_FORM].strip():
            raise _fault(name, number, line, "this line has no FORM", "columns are separated by tabs")
        if row[_ID] == str(len(words) + 1):
            words.append((number, line, row))
        elif not re.fullmatch(rf"{len(words) + 1}-[0-9]{{1,{_MOST_DIGITS}}}", row[_ID]):
            hint = "a blank line ends a sentence" if row[_ID] == "1" else "is this a CoNLL-U file?"
            raise _fault(name, number, line, f"expected the ID {len(words) + 1}", hint)
        rows.append(row)
    if words:
        sentence = ConlluSentence.of_rows(comments, rows)
        if with_trees:
            sentence.gold = _gold_tree(name, words)
        yield sentence


def _gold_tree(name: str, words: list[tuple[int, str, list[str]]]) -> Prediction:
    for number, line, row in words:
        head = row[_HEAD] if len(row) > _DEPREL else ""
        if not head.isdecimal() or len(head) > _MOST_DIGITS or int(head) > len(words) or int(head) == int(row[_ID]):
            hint = "the 7th column is the ID of another word, or 0, and the 8th is the relation"
            raise _fault(name, number, line, "this word has no HEAD in its sentence", hint)
    rows = [row for _, _, row in words]
    relations = ["_".join(row[_DEPREL].lower().split()) or "dep" for row in rows]
    return Prediction([_tag(row) for row in rows], [int(row[_HEAD]) - 1 for row in rows], relations)


def _tag(row: Sequence[str]) -> str:
    """The UPOS, and after a colon what else tells how the word attaches."""
    detail = re.search(r"VerbForm=(\w+)|(Poss)=Yes|PronType=(Int|Rel)", row[_FEATS])
    tag = "_".join(row[_UPOS].split()) or "_"
    if detail is None or tag not in ("VERB", "PRON", "ADV"):
        return tag
    return f"{tag}:{detail[1] or detail[2] or 'Wh'}"


def _fault(name: str, number: int, line: str, message: str, hint: str) -> AtnError:
    source = Source(name, "\n" * (number - 1) + line)
    return AtnError(message, Span(source, number - 1, len(source.text)), hint, "malformed-treebank")


def _is_joined(row: Sequence[str]) -> bool:
    return len(row) > _MISC and "SpaceAfter=No" in row[_MISC].split("|")


def _text_of(rows: Sequence[Sequence[str]]) -> str:
    """A multiword token stands for its words."""
    pieces: list[str] = []
    covered = 0
    for row in rows:
        last = int(row[_ID].rpartition("-")[2])
        if last > covered:
            pieces += (row[_FORM], "" if _is_joined(row) else " ")
            covered = last
    return "".join(pieces).strip()


def with_ids(text: str, number: int) -> str:
    """The trees of the run's sentence with this number. If it came with no ID, they are given one."""
    if not text or _SENTENCE_ID.search(text):
        return text
    trees = text.removesuffix("\n\n").split("\n\n")
    suffixes = [f"-{index}" for index in range(1, len(trees) + 1)] if trees[1:] else [""]
    return "".join(f"# sent_id = {number}{suffix}\n{tree}\n\n" for suffix, tree in zip(suffixes, trees, strict=True))


def written(
    sentence: ConlluSentence,
    tree: Prediction,
    words: Sequence[WordColumns],
    comments: Iterable[str] = (),
    number: int | None = None,
) -> str:
    """The sentence's tokens and spacing with this tree. One of several trees has its `number` added to the ID."""
    lines = [each for each in sentence.comments if re.match(r"#\s*(sent_id|text|newdoc|newpar)\b", each)]
    if number:
        lines = [f"{each.rstrip()}-{number}" if _SENTENCE_ID.match(each) else each for each in lines]
    if not any(re.match(r"#\s*text\s*=", each) for each in lines):
        lines.append(f"# text = {_text_of(sentence.rows)}")
    lines += (f"# {comment}" for comment in comments)
    for row in sentence.rows:
        columns = [row[_ID], row[_FORM], *["_"] * (_COLUMNS - 2)]
        if _is_joined(row):
            columns[_MISC] = "SpaceAfter=No"
        if row[_ID].isdecimal():
            word = int(row[_ID]) - 1
            columns[_LEMMA:_HEAD] = words[word]
            # Where a word model and the parse disagree, the model is right about twice as often.
            if tree.tags[word] != "X":
                columns[_UPOS] = tree.tags[word].partition(":")[0]
            columns[_HEAD] = str(0 if tree.heads[word] == ROOT else tree.heads[word] + 1)
            columns[_DEPREL] = tree.relations[word]
        lines.append("\t".join(columns))
    return "\n".join(lines) + "\n"
