"""The lexicon pane: every word with its entries, and the forms that morphology gives it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from os.path import basename

from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Input

from atncore.diagnostics import AtnError
from atncore.editing import words
from atncore.editing.formatting import file_syntax
from atncore.editing.patches import with_plain_endings
from atncore.lexicon.dictionary import DICTIONARY_SYNTAX
from atncore.lexicon.entries import Compound, Entry, key_of
from atncore.lexicon.lexicon import FORMS_LISTED, Lexicon
from atncore.lexicon.writing import features_text
from atncore.lisp.printer import show
from atncore.lisp.values import Value
from atncore.sources import Span
from atncore.wording import short_place
from workbench.commands.networks import carry_out
from workbench.commands.words import entries_named
from workbench.draw.highlight import tagged_parts
from workbench.draw.picture import text_width
from workbench.tui.dialogs import ChoiceDialog, TextDialog
from workbench.tui.editing.forms import FormDialog
from workbench.tui.pane import Action, Pane
from workbench.tui.rows import LazyRows, Row, row
from workbench.tui.views import ListView, RowsView

_WORD_WIDTH = 16
_FIND_HELP = "Search the lexicon for a word, a part of one, or an inflected form"


def _spelt(lexicon: Lexicon, word: Value) -> str:
    return str(word) if lexicon.keeps_case else str(word).lower()


def _text_of(entry: Entry | Compound) -> str:
    return with_plain_endings(entry.span.text) if entry.span else show(entry.form).lower()


class WordRows(LazyRows):
    """Entries are read only as their rows come into sight."""

    def __init__(self, lexicon: Lexicon, spellings: Sequence[str]) -> None:
        self.lexicon, self.spellings = lexicon, spellings

    def __len__(self) -> int:
        return len(self.spellings)

    def row_at(self, index: int) -> Row:
        word, kinds = self.lexicon.word_for(_spelt(self.lexicon, self.spellings[index])), []
        for entry in self.lexicon.entries(word):
            if isinstance(entry, Compound):
                kinds.append("compound")
            else:
                kinds += [each.category.name.lower() for each in entry.listings]
                if entry.substitutes:
                    kinds.append("substitute")
        name = _spelt(self.lexicon, word)
        gap = " " * max(_WORD_WIDTH - text_width(name), 1)
        return row(f" {name}{gap}", (" ".join(dict.fromkeys(kinds)), "muted"), subject=word)


class LexiconPane(Pane):
    TITLE = "Lexicon"
    WIDE = True
    ACTIONS = (
        Action("find-word", _FIND_HELP, "slash", "find", "lexicon"),
        Action("add-word", "Add a word, a compound or a substitute", "plus", "add", "lexicon"),
        Action("edit-word", "Edit the selected word's entry", "enter", "edit", "lexicon"),
        Action("delete-word", "Delete the selected word's entry", "delete", "delete", "lexicon"),
        Action("import-words", "Add the words of a CSV or TSV list", "", "import", "lexicon"),
    )
    DEFAULT_CSS = """
    LexiconPane Input { background: $panel; }
    LexiconPane ListView { width: 34%; min-width: 26; border-right: solid $border-blurred; }
    LexiconPane #senses { width: 1fr; padding-left: 1; }
    """

    def compose(self) -> ComposeResult:
        self.search = Input(placeholder="/ finds a word", compact=True)
        self.list, self.detail = ListView(always_shaded=True), RowsView("senses")
        self._sorted: list[str] = []
        self._wanted: Value | None = None
        yield self.search
        yield Horizontal(self.list, self.detail)

    def take_focus(self) -> None:
        self.list.focus(scroll_visible=False)

    def redraw(self) -> None:
        world, query = self.session.world, self.search.value.strip()
        lexicon = world.lexicon
        stamp = (type(lexicon), world.store.stamp(lexicon.table))
        if self.has_changed("words", stamp):
            self._sorted = lexicon.spellings()
        if self.has_changed("list", stamp, query):
            earlier = str(self._wanted or self.list.subject or "")
            found = self._found(lexicon, query)
            self.list.show(WordRows(lexicon, found), width=0)
            if self.search.has_focus or earlier in found:
                self.list.put_cursor(0 if self.search.has_focus else found.index(earlier))
            self._wanted = None
        count = (f"{len(self.list.rows):,} of " if query else "") + f"{len(self._sorted):,} words"
        self.caption = " · ".join([count, *(basename(each.name) for each in world.lexicon_sources[:3])])
        word = self.list.subject
        nothing = f"Nothing matches. Enter adds {query}." if query else "The lexicon is empty. Press + to add a word."
        if world.dialect.rule_writer() and not query:
            nothing = "This grammar's words are in its rules. F2 edits them."
        self.detail.show([row((nothing, "hint"))] if word is None else list(self._details(lexicon, word)))

    def _found(self, lexicon: Lexicon, query: str) -> list[str]:
        """The word itself or the roots of its form, then the words that begin with it, then those that hold it."""
        if not query:
            return self._sorted
        key, typed = key_of(query), lexicon.word_for(query)
        roots = [sense.root for sense in lexicon.senses(typed)] if lexicon.knows(typed) else []
        keys = list(map(key_of, self._sorted)) if lexicon.keeps_case else self._sorted
        holding = [pair for pair in zip(keys, self._sorted, strict=True) if key in pair[0]]
        exact = [str(word) for word in (typed, *roots) if lexicon.entries(word)]
        return list(dict.fromkeys([*exact, *(w for k, w in holding if k.startswith(key)), *(w for _, w in holding)]))

    def _details(self, lexicon: Lexicon, word: Value) -> Iterator[Row]:
        for entry in lexicon.entries(word):
            place = f"  {short_place(entry.span)}" if entry.span else ""
            for number, line in enumerate(_text_of(entry).expandtabs().split("\n")):
                yield row(*tagged_parts(line, DICTIONARY_SYNTAX), (place if number == 0 else "", "line"))
        forms = [(word, sense) for sense in lexicon.senses(word)]
        forms += [each for each in lexicon.forms(word) if each not in forms]
        width = max((text_width(str(form)) for form, _ in forms), default=0) + 2
        # What the entry gives to every form comes after what tells the forms apart.
        listed = [
            text for each in lexicon.entries(word) if isinstance(each, Entry) for text in features_text(each.features)
        ]
        yield []
        for form, sense in forms:
            name, root = _spelt(lexicon, form), f"of {_spelt(lexicon, sense.root)} " if sense.root != word else ""
            category = f"{sense.category.name.lower():5} "
            gap = " " * (width - text_width(name))
            features = sorted(features_text(sense.features), key=listed.__contains__)
            yield row((name + gap, "word"), (category, "arc"), root, (" ".join(features), "muted"))
        if len(forms) >= FORMS_LISTED:
            yield row((f":words {_spelt(lexicon, word)} shows the whole paradigm.", "hint"))

    def on_list_view_cursor_moved(self) -> None:
        self.host.redraw_pane(self)

    def on_list_view_chosen(self) -> None:
        self.host.perform("edit-word")

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.host.redraw_pane(self)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.list.focus()
        if not self.list.rows:
            self.host.perform("add-word")

    def on_key(self, event: events.Key) -> None:
        if self.search.has_focus and event.key in ("up", "down"):
            event.stop()
            self.list.action_move(1 if event.key == "down" else -1)

    def do_find_word(self, query: str) -> None:
        self.tabs.open("lexicon")
        self.search.focus()
        self.search.value = query or self.search.value

    async def _edit(self, title: str, text: str, span: Span | None) -> None:
        world, editor = self.session.world, self.session.editor
        shapes = world.dialect.writer().entry_examples
        dialog = FormDialog(
            editor,
            title,
            shapes,
            text,
            lambda new: words.replace_entry(span, new) if span else words.add_entries(world, new),
        )
        dialog.area.syntax = file_syntax(world.dialect, is_lexicon=True)
        if edit := await self.app.push_screen_wait(dialog):
            if span is None:
                self._wanted = world.lexicon.word_for(dialog.area.code.lstrip("( \n").split()[0].strip('"()'))
            self.runner.submit(lambda: carry_out(self.session, edit))

    async def do_add_word(self, entry: str) -> None:
        if entry:
            self.runner.command(f"add-word {entry}")
        elif world := await self.runner.result_of(self.session.editor.world):
            unknown = self.session.attempt.unknown_tokens if self.session.attempt else []
            word = self.search.value.strip() if not self.list.rows else next((each.text for each in unknown), "")
            word = word and world.dialect.writer().headword(word) + " "
            await self._edit(f"A new entry in {basename(words.home_for_words(world).name)}", f"({word}", None)

    async def _entry(self, word: str, title: str) -> Span | None:
        """One of the word's entries: by default, of the selected word."""
        if not word and self.list.subject is None:
            raise AtnError("no word is selected", hint="name one, or open :pane lexicon")
        word = word or str(self.list.subject)
        spans = await self.runner.result_of(lambda: entries_named(self.session, word)) or []
        options = {f"{number}  {' '.join(span.text.split())}": span for number, span in enumerate(spans, 1)}
        if len(spans) < 2:
            return spans[0] if spans else None
        answer = await self.app.push_screen_wait(ChoiceDialog(title, list(options)))
        return options[answer] if answer else None

    async def do_edit_word(self, word: str) -> None:
        if span := await self._entry(word, "Edit which entry?"):
            await self._edit(short_place(span), span.text, span)

    async def do_delete_word(self, word: str) -> None:
        if span := await self._entry(word, "Delete which entry?"):
            self.runner.submit(lambda: carry_out(self.session, words.delete_entries([span])))

    async def do_import_words(self, name: str) -> None:
        question = TextDialog("Import words", "A CSV or TSV file with a word and its category on each row:\n")
        if name := name or await question.answered():
            self.runner.command(f"import-words {name}")
