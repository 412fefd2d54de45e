"""The readings of a question, tried in turn until one is a query that fits the database."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from atncore.database.commands import ANSWERING, Exchange, database_of, exchanges
from atncore.database.paraphrase import paraphrase
from atncore.database.query import Misfit, QueryRequest, read_request
from atncore.database.sql import Statement, prepared
from atncore.lisp.budget import Budget, Charging
from atncore.lisp.context import Console
from atncore.lisp.printer import show_bare, show_brief
from atncore.lisp.values import NIL, QUOTE, Value, symbol
from atncore.questions.history import remember, resolved
from atncore.questions.replies import QueryAnswer
from atncore.world import World

MAX_READINGS = 200
_FUNCALL = symbol("%FUNCALL")


class Interpretation(NamedTuple):
    reading: int
    meaning: Value
    query: Value
    request: QueryRequest
    statement: Statement


class Answerer:
    """Answers one question, in a world that has a database."""

    def __init__(self, world: World, budget: Budget, console: Console | None = None) -> None:
        database = database_of(world.store)
        assert database is not None
        self._database = database
        self._world = world
        self._budget = budget
        self._console = console

    def interpret(self, parses: Iterable[Value]) -> Interpretation | None:
        """The first reading that fits, or None if there is no parse. If none fits, raises the first one's Misfit."""
        misfits = []
        for reading, parse in zip(range(MAX_READINGS), parses, strict=False):
            try:
                meaning = resolved(parse, exchanges(self._world.store), self._revise)
                query = self._call("query", meaning, default=meaning)
                if query is NIL:
                    raise Misfit(f"the database has nothing on {show_brief(meaning)}")
                if isinstance(query, str) and query is not meaning:
                    misfits = [Misfit(query)]
                    break  # The grammar understood the question, and says why it has no answer.
                request = read_request(query)
                statement = prepared(request.select, self._database, self._budget)
                return Interpretation(reading, meaning, query, request, statement)
            except Misfit as misfit:
                misfits.append(misfit)
        if misfits:
            raise misfits[0]
        return None

    def answer(self, parses: Iterable[Value]) -> QueryAnswer | None:
        """Run the query of the first reading that fits, and add the question to the dialogue."""
        found = self.interpret(parses)
        if found is None:
            return None
        reading, meaning, query, request, statement = found
        rows = self._database.rows(statement.sql, statement.parameters, self._budget)
        words = self._call("paraphrase", meaning, default=NIL)
        text = paraphrase(request) if words is NIL else re.sub(r"(?<=\() | (?=[,)])", "", " ".join(_words_of(words)))
        # After "no" there is nothing new for "these" to mean.
        is_no = request.shape == "whether" and not rows
        referents = NIL if is_no else self._call("referents", meaning, default=meaning)
        remember(self._world.store, Exchange(meaning, referents))
        return QueryAnswer(reading, query, statement, rows, text, request.shape)

    def _revise(self, meaning: Value, part: Value) -> Value:
        return self._call("revise", meaning, part, default=NIL)

    def _call(self, role: str, *arguments: Value, default: Value) -> Value:
        """Call the function that the grammar gave to ANSWER-WITH for this role, if it gave one."""
        function = self._world.store.get(ANSWERING, role, NIL)
        if function is NIL:
            return default
        form = (_FUNCALL, *((QUOTE, each) for each in (function, *arguments)))
        with Charging(self._budget):
            return self._world.machine(self._budget, self._console).evaluate(form)


def _words_of(words: Value) -> list[str]:
    """A paraphrase is a string, or lists of strings, numbers and symbols. Symbols are put in lower case."""
    flat, pending = [], [words]
    while pending:
        word = pending.pop()
        if isinstance(word, tuple):
            pending += reversed(word)
        else:
            flat.append(word if isinstance(word, str) else show_bare(word).lower())
    return flat
