"""The new-word learner. It asks through the console, so any interface can host it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from atncore.diagnostics import AtnError, near_spellings
from atncore.lexicon.commands import define
from atncore.lexicon.dictionary import DICTIONARY_SYNTAX, paradigm_codes
from atncore.lexicon.entries import ENGLISH_CODES, ParadigmCodes, faults
from atncore.lexicon.guessed_roots import with_new_root
from atncore.lexicon.guessing import PROPER_NOUN, guess_from_ending
from atncore.lexicon.lexicon import Lexicon
from atncore.lexicon.morphology import PARADIGMS, inflected_forms, likely_paradigm, written_paradigm
from atncore.lexicon.word_forms import corrections
from atncore.lexicon.writing import word_text
from atncore.lisp.context import Console, Context
from atncore.lisp.reader import read_one
from atncore.lisp.values import Symbol, Value, fold, symbol
from atncore.morphology.interface import WordAnalysis

_MOST_CATEGORIES_SHOWN = 16
_ROOTS_INFLECTED = 5


class Lesson(NamedTuple):
    """An entry's text, now defined and ready to save; the word that the user meant; or a wish to have it guessed."""

    entry: str | None = None
    replacement: str | None = None
    guess: bool = False


class _Abandoned(Exception):
    """Nobody is there to answer."""


def learn_word(context: Context, text: str, categories: Sequence[Symbol] = ()) -> Lesson | None:
    """Ask about an unknown word, given as typed. `categories` are those to offer: best, the ones that arcs name."""
    try:
        return _Interview(context, text, categories).conduct()
    except _Abandoned:
        return None


class _Interview:
    def __init__(self, context: Context, text: str, categories: Sequence[Symbol]) -> None:
        self.context = context
        self.console: Console = context.console
        self.lexicon = Lexicon(context.store)
        self.typed = text
        self.word = text if self.lexicon.keeps_case else self.lexicon.language.lower(text)
        self.categories = list(categories) or self.lexicon.categories()

    def conduct(self) -> Lesson | None:
        near = self._near_spellings()
        self._introduce(near)
        while answer := self._ask("Category, or Enter to skip it: "):
            if answer.isdecimal() and 0 < int(answer[:9]) <= len(near):
                return Lesson(replacement=self._as_written(near[int(answer[:9]) - 1]))
            if answer == "?":
                return Lesson(guess=True)
            if answer.startswith("=") and answer[1:].strip():
                return Lesson(replacement=answer[1:].strip())
            try:
                entry = self._entry_for(answer)
                if entry is not None:
                    define(self.context, _checked(entry, paradigm_codes(self.context.store)))
                    self.console.write_line(f"Defined {entry}")
                    return Lesson(entry=entry)
            except AtnError as error:
                self.console.write_line(error.message + (f" ({error.hint})" if error.hint else ""))
        return None

    def _near_spellings(self) -> list[str]:
        """What the rules would make of the word; then the nearest headwords and their forms: planes for plnes."""
        lexicon, word = self.lexicon, self.lexicon.word_for(self.typed)
        roots = near_spellings(str(word), map(str, lexicon.words()), _ROOTS_INFLECTED)
        forms = {str(form) for root in roots for form, _ in lexicon.forms(symbol(root))}
        corrected = [str(lexicon.word_for(each)) for each in corrections(lexicon, word)]
        return list(dict.fromkeys([*corrected, *near_spellings(str(word), {*roots, *forms})]))

    def _introduce(self, near: list[str]) -> None:
        if self.lexicon.inflects_english:
            guessed = [PROPER_NOUN] * self.typed[:1].isupper() + [each[0] for each in guess_from_ending(self.word)]
        else:
            guessed = [each.category for each in self._guessed_analyses()]
        offered = dict.fromkeys([*(each for each in guessed if each in self.categories), *self.categories])
        names = [str(category).lower() for category in offered][:_MOST_CATEGORIES_SHOWN] or ["n", "v", "adj"]
        lines = [f'"{self.typed}" is not in the lexicon. You can give']
        lines.append(f"  its category: {' '.join(names)}{' …' * (len(offered) > len(names))}")
        if near:
            spellings = "  ".join(f"{number} {self._as_written(word)}" for number, word in enumerate(near, 1))
            lines.append(f"  the number of the word that you meant: {spellings}")
        lines.append("  =WORD to use another word, or a whole entry in brackets")
        lines.append("  ? to have unknown words guessed from now on")
        self.console.write_line("\n".join(lines))

    def _entry_for(self, answer: str) -> str | None:
        if answer.startswith("("):
            return answer
        if len(answer.split()) > 1:
            return f"({word_text(self.word)} {answer})"
        category = symbol(fold(answer))
        if self.categories and category not in self.categories:
            confirmed = self._ask(f"{category} is a new category. Use it? (y/N) ")
            if not confirmed.lower().startswith("y"):
                return None
        codes = paradigm_codes(self.context.store)
        if category not in codes:
            root, value = self.word, "*"
        else:
            root, value = self._inflection(category) if codes is ENGLISH_CODES else self._own_inflection(category)
        features = self._ask("Features, if any, such as trans (number pl): ")
        return f"({word_text(root)} {word_text(answer.lower())} {value}{f' features ({features})' * bool(features)})"

    def _inflection(self, category: Symbol) -> tuple[str, str]:
        likely = next((root for kind, root, _ in guess_from_ending(self.word) if kind is category), self.word)
        root = self._as_written(self._ask(f"Root form [{likely}]: ") or likely)
        forms = {code: [form for form, _ in inflected_forms(root, category, code)] for code in PARADIGMS[category]}
        fitting = [code for code in forms if code != "IRR" and (root == self.word or self.word in forms[code])]
        if not fitting:
            inflection = self._ask(f'Features of "{self.word}" as a form of "{root}", such as (tns past): ')
            return self.word, f"({word_text(root)} {inflection}".rstrip() + ")"
        usual = likely_paradigm(root, category)
        default = usual if usual in fitting else fitting[0]
        for code in fitting if len(fitting) > 1 else ():
            self.console.write_line(
                f"  {written_paradigm(category, code):7}{', '.join(forms[code]) or 'no other forms'}"
            )
        answer = self._ask(f"Paradigm [{written_paradigm(category, default)}]: ") if len(fitting) > 1 else ""
        return root, answer.lower() or written_paradigm(category, default)

    def _own_inflection(self, category: Symbol) -> tuple[str, str]:
        """In a language that the project describes."""
        roots = (each.root for each in self._guessed_analyses() if each.category is category)
        guess = next(roots, self.word)
        root = self._as_written(self._ask(f"Root form [{guess}]: ") or guess)
        likely, codes = self.lexicon.likely_paradigm(root, category), paradigm_codes(self.context.store)[category]
        self.console.write_line(f"  The paradigms of {str(category).lower()}: {' '.join(codes.values())}")
        return root, self._ask(f"Paradigm [{likely}]: ").lower() or likely

    def _guessed_analyses(self) -> list[WordAnalysis]:
        form, is_capital = self.lexicon.language.lower(self.typed), self.typed[:1].isupper()
        return [
            each
            for morphology in self.lexicon.morphologies
            for each in with_new_root(morphology, form, as_name=is_capital, as_word=True)
        ]

    def _as_written(self, word: str) -> str:
        return word if self.lexicon.keeps_case else word.lower()

    def _ask(self, question: str) -> str:
        answer = self.console.ask(question)
        if answer is None:
            raise _Abandoned
        return answer.strip()


def _checked(entry: str, codes: ParadigmCodes) -> Value:
    """Here even a warning is refused, as the user is at hand to put it right."""
    form = read_one(entry, DICTIONARY_SYNTAX, "<learner>")
    for fault in faults(form, codes=codes):
        raise AtnError(fault.message, hint=fault.hint)
    return form
