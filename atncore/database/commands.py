"""The Lisp functions with which a grammar uses its database and its dialogue."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from atncore.diagnostics import AtnError
from atncore.lisp.context import Context
from atncore.lisp.declarations import Use
from atncore.lisp.library.arguments import keywords, wrong
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Symbol, Value
from atncore.lisp.vocabulary import Effect, Vocabulary

if TYPE_CHECKING:
    from atncore.database.connection import Database

DATA = Vocabulary("Databases and dialogue")
# Tables of the store: the database with the grammar's ANSWER-WITH functions, the dialogue so far, the
# columns that DEFNAMES has declared, and those of their values that have entries.
ANSWERING, HISTORY, NAME_COLUMNS, NAMES = "answering", "history", "name columns", "names"


class Exchange(NamedTuple):
    """A question that was answered: its meaning, with references filled in, and what a later one may refer to."""

    meaning: Value
    referents: Value


def database_of(store: Store) -> Database | None:
    database: Database | None = store.get(ANSWERING, "database")
    return database


def exchanges(store: Store) -> tuple[Exchange, ...]:
    """Newest first."""
    kept: tuple[Exchange, ...] = store.get(HISTORY, "exchanges", ())
    return kept


def _required_database(context: Context, caller: str) -> Database:
    database = database_of(context.store)
    if database is None:
        raise AtnError(f"{caller} needs a database", hint='name one with --database, or database = "…" in atn.toml')
    return database


@DATA.function("(defnames category table column)", effect=Effect.WRITES, quoting=True)
def _defnames(context: Context, form: Value) -> Value:
    """Makes each value of the column a word of the category. On a CAT arc, (getf value) gives it as it is stored."""
    from atncore.database.names import declare_names

    if len(form) != 4 or not isinstance(form[1], Symbol):
        raise wrong("DEFNAMES", "a category, a table and a column", form[1:])
    _, category, table, column = form
    declare_names(context.store, _required_database(context, "DEFNAMES"), category, table, column, context.budget)
    return category


@DATA.function(
    "(answer-with [:query f] [:paraphrase f] [:referents f] [:revise f])",
    effect=Effect.WRITES,
    does=(Use.WRITES_TABLE,),
)
def _answer_with(context: Context, *options: Value) -> Value:
    """Names the functions that turn a parse into a query, a paraphrase, and what "these" and "In April?" use."""
    for role, function in keywords("ANSWER-WITH", options, "query", "paraphrase", "referents", "revise").items():
        context.store.put(ANSWERING, role, function)
    return NIL


@DATA.function("(query-rows query)", effect=Effect.READS)
def _query_rows(context: Context, query: Value) -> Value:
    """Runs a query, and gives its rows as lists. A missing value is NIL."""
    from atncore.database.query import read_request
    from atncore.database.sql import prepared

    database = _required_database(context, "QUERY-ROWS")
    sql, parameters, _ = prepared(read_request(query).select, database, context.budget)
    rows = database.rows(sql, parameters, context.budget)
    return tuple(tuple(NIL if cell is None else cell for cell in row) for row in rows)


@DATA.function("(question-history)", effect=Effect.READS)
def _question_history(context: Context) -> Value:
    """The meanings of the questions that have been answered, newest first."""
    return tuple(exchange.meaning for exchange in exchanges(context.store))


@DATA.function("(forget-questions)", effect=Effect.WRITES)
def _forget_questions(context: Context) -> Value:
    """Starts the dialogue afresh."""
    context.store.remove(HISTORY, "exchanges")
    return NIL
