"""The current parse as a tree and as an S-expression, or two parses side by side."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from textual.app import ComposeResult
from textual.geometry import Region

from atncore.debugging.descriptions import current_word, describe
from atncore.debugging.provenance import ConstituentOrigin, Constituents, Fork
from atncore.diagnostics import AtnError
from atncore.lisp.budget import Budget
from atncore.lisp.printer import pretty, show_brief
from workbench.commands.parses import parting
from workbench.commands.readtext import run_command
from workbench.commands.registry import number
from workbench.draw.dependencies import DependencyDiagram, dependency_pair, dependency_picture
from workbench.draw.diff import difference_picture
from workbench.draw.highlight import tagged_parts
from workbench.draw.interlinear import aligned_lines
from workbench.draw.nodes import TreeNode, tree_of
from workbench.draw.picture import Picture
from workbench.draw.tree import outline_picture, tree_picture
from workbench.draw.words import sentence_words
from workbench.session.attempt import Attempt
from workbench.session.parse_order import ParseOrder
from workbench.tui.dialogs import TextDialog
from workbench.tui.pane import Action, Pane
from workbench.tui.panes.parse_extras import ParseExtras
from workbench.tui.panes.report import TONE_TAGS
from workbench.tui.rows import Row, row
from workbench.tui.views import Bar, PictureView

_VIEWS = ("tree", "outline", "S-expression")
_TIER_TAGS = {"sentence": "muted", "morphemes": "word", "gloss": "", "translation": "comment", "": ""}
_MOST_SCREENS_ACROSS = 3
_MOST_NODES_WITH_TEXT = 400
_QUICK_COUNT_STEPS, _QUICK_COUNT_SECONDS = 200_000, 0.3


class TreePane(Pane):
    TITLE = "Tree"
    WIDE = True
    RESTORED = False
    ACTIONS = (
        Action("next-parse", "Show the next parse", "n", "next", "tree"),
        Action("previous-parse", "Show the previous parse", "p", "previous", "tree"),
        Action("by-score", "Put the parses in order of score, or in the search's order", "b", "best", "tree"),
        Action("goto-parse", "Go to a parse by its number", "g", "", "tree"),
        Action("count-parses", "Count the parses", "number_sign", "", "tree"),
        Action("side-by-side", "Keep this parse on the left and page through others, or stop", "c", "compare", "tree"),
        Action("go-to-fork", "Go to the choice point at which the two parses forked", "f", "", "tree"),
        Action("tree-view", "Change between tree, outline and S-expression", "v", "view", "tree"),
        Action("surface", "Show the networks over the typed words, or what was built", "s", "surface", "tree"),
        Action("dependency-view", "Show the dependency tree, or what was built", "d", "dependencies", "tree"),
        Action("interlinear", "Show the glosses above the tree, or hide them", "i", "", "tree"),
        Action("hide-empty", "Leave out empty branches such as (DET NIL), or show them", "e", "empties", "tree"),
        Action("export-tree", "Save the tree as SVG, DOT, LaTeX or labelled brackets", "x", "export", "tree"),
    )

    def compose(self) -> ComposeResult:
        self.view, self.detail = PictureView(), Bar("node-detail")
        self._style, self._keep_empty = _VIEWS[0], True
        # A tree that would be cut off is shown as an outline, until the user asks for it top down.
        self._screens_across, self._is_too_wide = 1, False
        self._kind: Literal["built", "surface", "dependencies"] = "built"
        # Unless the user has said, glosses are shown where the project has a morphology.
        self._wants_glosses: bool | None = None
        self._attempt: Attempt | None = None
        self._parses: ParseOrder | None = None
        self._extras = ParseExtras(self.runner)
        self._pinned: int | None = None
        self._total: int | None = None
        self._fork: Fork | None = None
        self._places: dict[TreeNode, Region] = {}
        self._roots: dict[TreeNode, int] = {}
        self._constituents: dict[int, Constituents] = {}
        yield self.view
        yield self.detail

    def notice_change(self) -> None:
        attempt, analyses = self.session.attempt, self.session.analyses
        if attempt is not self._attempt:
            self._attempt, self._total = attempt, None
        parses = attempt and analyses.shown_parse[0]
        if parses is not self._parses:
            self._parses, self._extras, self._pinned, self._fork = parses, ParseExtras(self.runner), None, None
        if analyses.asked == self.id:
            analyses.asked = None
            self.tabs.open_unless_in_use("tree")

    def redraw(self) -> None:
        attempt, analyses = self.session.attempt, self.session.analyses
        if attempt is None or self.session.debugger.parse_index >= attempt.found:
            self.caption, self._places, self._roots = "", {}, {}
            self.has_changed("tree")
            self.view.selected = None
            self.view.show([[], row("  ", (_why_empty(attempt), "hint"))])
            self.detail.show([])
            return
        if analyses.by_score and not analyses.ranked and attempt.finished and self.has_changed("ranking", attempt):
            self.runner.analyse(lambda: analyses.rank() if self.session.attempt is attempt else None)
        parses, index = analyses.shown_parse
        self._ask_for_extras(attempt, parses, index)
        choices = (self._pinned, self._style, self._keep_empty, self._kind, self._shows_glosses, len(self._extras))
        if self.has_changed("tree", parses, index, choices, self.view.size.width, self._screens_across):
            self._draw(attempt, parses, index)
        self._count_if_quick(attempt)
        self.caption = self._caption(attempt, index)
        self.detail.show(self._detail())

    def _caption(self, attempt: Attempt, index: int) -> str:
        total = attempt.found if attempt.run.ended and not attempt.run.error else self._total
        shown = f"Parse {index + 1:,}" if self._pinned is None else f"Parses {self._pinned + 1:,} and {index + 1:,}"
        parts = [f"{shown} of {total:,}" if total else shown]
        if ranked := self.session.analyses.ranked:
            parts[0] += " by score"
            parts.append("score " + " and ".join(f"{ranked.score(each):.2f}" for each in self._indexes(index)))
        parts += ["surface tree"] * self._is_surface(index) + ["dependencies"] * bool(self._dependencies(index))
        return " · ".join(parts + ["empty branches hidden"] * (not self._keep_empty))

    def _indexes(self, index: int) -> list[int]:
        return [index] if self._pinned is None else [self._pinned, index]

    def _ask_for_extras(self, attempt: Attempt, parses: ParseOrder, index: int) -> None:
        extras = self._extras
        for each in self._indexes(index):
            if self._kind == "surface":
                extras.ask(extras.surfaces, each, parses.surface_tree)
            elif self._kind == "dependencies":
                extras.ask(extras.dependencies, each, parses.dependencies)
        if self._shows_glosses and not attempt.run.amendments:
            extras.ask(extras.glosses, index, parses.interlinear)
        if ranked := self.session.analyses.ranked:
            extras.ask(extras.contrasts, index, ranked.contrast)

    def _is_surface(self, index: int) -> bool:
        return self._kind == "surface" and all(each in self._extras.surfaces for each in self._indexes(index))

    def _dependencies(self, index: int) -> list[DependencyDiagram]:
        """Those of the parses on show, if they are wanted and all ready."""
        made, indexes = self._extras.dependencies, self._indexes(index)
        is_ready = self._kind == "dependencies" and all(each in made for each in indexes)
        return [made[each] for each in indexes] if is_ready else []

    @property
    def _shows_glosses(self) -> bool:
        return bool(self.session.world.lexicon.morphologies) if self._wants_glosses is None else self._wants_glosses

    def _count_if_quick(self, attempt: Attempt) -> None:
        def count() -> None:
            if self.session.attempt is attempt:
                self._total = attempt.outcome(Budget(_QUICK_COUNT_STEPS, _QUICK_COUNT_SECONDS)).count()

        suites = self.session.suites
        if suites.running and suites.report.runs:
            return  # After an edit their verdict comes first. The screen is drawn again when it is in.
        if attempt.finished and attempt.may_compile and self.has_changed("count", attempt):
            self.call_after_refresh(self.runner.submit, count)  # The tree is drawn first.

    def _draw(self, attempt: Attempt, parses: ParseOrder, index: int) -> None:
        surfaces = self._extras.surfaces if self._is_surface(index) else None
        values = {each: surfaces[each] if surfaces else parses.value(each) for each in self._indexes(index)}
        words = () if surfaces else sentence_words(attempt.run.origin.lexicon, attempt.tokens)
        mirrored = attempt.run.origin.lexicon.language.is_right_to_left
        self._roots = {tree_of(value, self._keep_empty, mirrored, words): each for each, value in values.items()}
        self._constituents = {}
        roots, room = list(self._roots), self.view.room
        widest, self._is_too_wide = room * self._screens_across if self._style == "tree" else 0, False
        if diagrams := self._dependencies(index):
            picture = dependency_picture(diagrams[0]) if self._pinned is None else dependency_pair(*diagrams)
        elif self._pinned is not None:
            picture = difference_picture(roots[0], roots[1], room if self._style == "tree" else 0)
        elif self._style == "S-expression":
            picture = Picture([])
        else:
            outline = outline_picture(roots[0])
            picture = tree_picture(roots[0], widest) if widest else outline
            self._is_too_wide = widest == room and picture.rows == outline.rows and len(outline.rows) > 1
            widest *= not self._is_too_wide
        margin = max((room - picture.width) // 2, 0) if widest else 1
        rows = [[piece._replace(column=piece.column + margin) for piece in pieces] for pieces in picture.rows]
        if self._shows_glosses and self._pinned is None and (gloss := self._extras.glosses.get(index)):
            rows[:0] = [*(row(" ", (line, _TIER_TAGS[tier])) for line, tier in aligned_lines(gloss, room - 2)), []]
        self._places = {
            piece.subject: Region(piece.column, y, piece.end - piece.column, 1)
            for y, pieces in enumerate(rows)
            for piece in pieces
            if isinstance(piece.subject, TreeNode)
        }
        if contrast := self._extras.contrasts.get(index):
            rows += [[], *(row((line.text, TONE_TAGS[line.tone])) for line in contrast)]
        has_text = self._style != "outline" and not diagrams and len(self._places) <= _MOST_NODES_WITH_TEXT
        if self._pinned is None and has_text:
            lines = pretty(values[index], room - 2).splitlines()
            rows += ([[]] if rows else []) + [row(" ", *tagged_parts(line)) for line in lines]
        self.view.selected = None
        self.view.show(rows)
        top = self._places.get(roots[0], Region())
        self.view.reveal(Region(max(top.x - room // 2, 0), 0, room, 1))

    def _detail(self) -> Row:
        node = self.view.selected
        if isinstance(node, TreeNode):
            built = self._constituent(node)
            at = built.event.configuration if built else None
            maker = f"built by {at.state}, arc {at.arc.number}, Enter goes there  " if at and at.arc else ""
            maker = "Enter finds this parse in the run  " if self.session.analyses.ranked else maker
            return row((maker, "muted"), *tagged_parts(show_brief(node.value, 200)))
        if self._pinned is not None and self._fork:
            at = (self._fork.shared or self._fork.left).configuration
            ways = (describe(each).removeprefix("trying ").split(", at ")[0] for each in self._fork[1:])
            place = f"{at.state} at {current_word(at)}, "
            return row(("f", "key"), (" goes to the fork: ", "muted"), place, " or ".join(ways))
        if self.view.has_focus:
            hint = "The arrows select a node, and light its words" if self._places else "The arrows scroll"
            return row((hint, "hint"))
        order = "the search's order" if self.session.analyses.ranked else "the best"
        other = "what the grammar built" if self._kind == "surface" else "the words as typed"
        keys = [] if self._total == 1 else ["n shows the next parse", f"b {order}"]
        keys = [*["v draws it top down"] * self._is_too_wide, *keys, f"s {'' if keys else 'shows '}{other}"]
        hints = (f"Tab goes into the tree, where {', '.join(keys[:count])}" for count in range(len(keys), 0, -1))
        return row((next((each for each in hints if len(each) < self.view.room), "Tab goes into the tree"), "hint"))

    def _constituent(self, node: TreeNode) -> ConstituentOrigin | None:
        lineage = list(node.lineage())
        index = self._roots[lineage[-1]]
        event = self._attempt and self._attempt.event_of(index)
        if not event or self._is_surface(index) or self.session.analyses.ranked:
            return None
        if index not in self._constituents:
            self._constituents[index] = Constituents(event)
        return next(filter(None, (self._constituents[index].of(each.value) for each in lineage)), None)

    def _words_of(self, node: TreeNode) -> range:
        """The positions of the typed words that a node covers. A single word is looked for within its constituent."""
        root = list(node.lineage())[-1]
        if self._is_surface(self._roots[root]):
            leaves = sorted((each for each in root.walk() if not each.is_phrase), key=lambda each: each.path)
            covered = [position for position, leaf in enumerate(leaves) if node in leaf.lineage()]
            return range(covered[0], covered[-1] + 1) if covered else range(0)
        built = self._constituent(node)
        if built is None or self._attempt is None:
            return range(0)
        words = range(built.start, built.end)
        if len(node.children) <= 1 and not any(child.is_phrase for child in node.children):
            leaf, senses = (node.children or [node])[0].value, self.session.world.lexicon.senses
            for index in words:
                word = self._attempt.tokens[index].word
                if leaf == word or any(sense.root == leaf for sense in senses(word)):
                    return range(index, index + 1)
            return range(0) if node.is_empty or node.is_feature else words
        return words

    def _select(self, node: TreeNode) -> None:
        self.view.selected = node
        self.view.reveal(self._places[node].grow((1, 8, 2, 8)))
        self.view.refresh()
        self.shown.lit_words = self._words_of(node)
        built = self._constituent(node)
        if built and built.event.configuration.arc:
            self.host.select(built.event.configuration.arc)
        self.host.redraw()

    def on_picture_view_pressed(self, event: PictureView.Pressed) -> None:
        node = self.view.selected
        if not isinstance(node, TreeNode):
            if self._places:
                self._select(next(iter(self._roots)))
            else:
                self.view.action_pan(0, {"up": -1, "down": 1}.get(event.key, 0))
        elif event.key == "enter":
            self._go_to_origin(node)
        else:
            self._select(self._neighbour(node, event.key))

    def _neighbour(self, node: TreeNode, key: str) -> TreeNode:
        """Up and down follow the branches. Left and right keep to the node's depth."""
        if key == "up":
            return node.parent or node
        if key == "down":
            return node.children[0] if node.children else node
        level = [each for root in self._roots for each in root.walk() if each.depth == node.depth]
        return level[min(max(level.index(node) + (1 if key == "right" else -1), 0), len(level) - 1)]

    def on_picture_view_subject_clicked(self, event: PictureView.SubjectClicked) -> None:
        if isinstance(event.subject, TreeNode):
            self._select(event.subject)
            if event.twice:
                self._go_to_origin(event.subject)

    def _go_to_origin(self, node: TreeNode) -> None:
        debugger, index = self.session.debugger, self._roots[list(node.lineage())[-1]]

        def go() -> None:
            debugger.current.seek(index, None)
            if built := self._constituent(node):
                debugger.go_to(built.event.step)

        self.runner.submit(self._find_in_run if self.session.analyses.ranked else go)

    def _find_in_run(self) -> None:
        if ranked := self.session.analyses.ranked:
            index = ranked.search_index()
            self.session.analyses.by_score = False
            self.session.debugger.show_parse(index)

    def _page(self, move: Callable[[], object]) -> None:
        def job() -> None:
            move()
            index, attempt = self.session.debugger.parse_index, self.session.debugger.current
            self._fork = None
            if self.session.analyses.ranked:
                return
            if self._pinned not in (None, index) and attempt.event_of(max(index, self._pinned or 0)):
                self._fork = parting(self.session, self._pinned or 0, index)

        self.runner.submit(job, lambda: self.tabs.open("tree", focus=False))

    def do_next_parse(self, argument: str) -> None:
        self._turn(1, "next-parse")

    def do_previous_parse(self, argument: str) -> None:
        self._turn(-1, "previous-parse")

    def _turn(self, direction: int, command: str) -> None:
        def turn() -> None:
            ranked = self.session.analyses.ranked
            if ranked is None:
                run_command(self.session, command)
            elif not self._move_to(ranked.index + direction):
                self.session.say(f"There is no {'other' if direction > 0 else 'earlier'} parse.")

        self._page(turn)

    def _move_to(self, index: int) -> bool:
        """Make a parse current, in the order that is on show."""
        ranked = self.session.analyses.ranked
        if ranked is None:
            return self.session.debugger.show_parse(index)
        if index >= 0 and ranked.seek(index):
            ranked.index = index
        return ranked.index == index

    async def do_goto_parse(self, text: str) -> None:
        if text := text or await TextDialog("Go to a parse", "Its number:").answered():
            self._page(lambda: self._show_parse(number(text.strip()) - 1))

    def _show_parse(self, index: int) -> None:
        attempt = self.session.debugger.current
        if not self._move_to(index):
            raise attempt.error or AtnError(f"the sentence has no parse {index + 1:,}")

    def do_count_parses(self, argument: str) -> None:
        def count() -> None:
            self._total = self.session.debugger.current.count()

        self.runner.submit(count)

    def do_side_by_side(self, argument: str) -> None:
        def pin() -> None:
            _, index = self.session.analyses.shown_parse
            if self._move_to(index + 1):
                self._pinned = index
            elif index:
                self._pinned = index - 1
            else:
                self.session.say("There is no other parse to compare with.")

        if self._pinned is None:
            self._page(pin)
        else:
            self._pinned = None

    def do_go_to_fork(self, argument: str) -> None:
        if self.session.analyses.ranked:
            raise AtnError("parses fork in the search's own order", hint="b goes back to that")
        pair = "" if self._pinned is None else f"{self._pinned + 1} {self.session.debugger.parse_index + 1}"
        self.host.perform("goto-fork", pair)

    def do_tree_view(self, argument: str) -> None:
        if self._is_too_wide:
            self._screens_across = _MOST_SCREENS_ACROSS
        else:
            self._style = _VIEWS[(_VIEWS.index(self._style) + 1) % len(_VIEWS)]

    def do_surface(self, argument: str) -> None:
        self._kind = "built" if self._kind == "surface" else "surface"

    def do_dependency_view(self, argument: str) -> None:
        self._kind = "built" if self._kind == "dependencies" else "dependencies"

    def do_by_score(self, argument: str) -> None:
        if self.session.analyses.by_score:
            self.session.analyses.by_score = False
        else:
            self.runner.command("best")

    def do_interlinear(self, argument: str) -> None:
        self._wants_glosses = not self._shows_glosses

    def do_export_tree(self, file: str) -> None:
        self.host.perform("export-surface" if self._kind == "surface" else "export-built", file)

    def do_hide_empty(self, argument: str) -> None:
        self._keep_empty = not self._keep_empty


def _why_empty(attempt: Attempt | None) -> str:
    if attempt is None:
        return "Type a sentence, and its parse will be drawn here."
    return "No parse. ^E tells why." if attempt.finished else "No parse yet. F5 runs on."
