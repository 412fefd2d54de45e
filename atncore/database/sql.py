"""A query to SQL. Names in the text come only from the schema, and every value is a bound parameter."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from atncore.database.columns import MIXED, quoted
from atncore.database.connection import Cell, Database, Schema
from atncore.database.query import (
    AGGREGATES,
    ARITHMETIC,
    COMPARISONS,
    SUPERLATIVES,
    Misfit,
    arguments,
    is_aggregate,
    name_key,
    read_superlative,
)
from atncore.diagnostics import LimitReached, did_you_mean
from atncore.lisp.budget import Budget
from atncore.lisp.printer import show_brief
from atncore.lisp.values import Symbol, Value, as_list, head_name

MAX_SQL_LENGTH = 500_000


class Statement(NamedTuple):
    """`parameters` are the values of ?1, ?2 and so on."""

    sql: str
    parameters: tuple[Cell, ...]
    columns: tuple[str, ...]


class _Column(NamedTuple):
    table: str
    name: str
    sql: str
    type: str = ""


@dataclass
class _Rows:
    """The FROM and WHERE parts of a SELECT, as they grow. `ranking` is the order that a superlative suggests."""

    source: str
    columns: list[_Column]
    conditions: list[str] = field(default_factory=list)
    ranking: str | None = None

    def sql(self) -> str:
        text = f"FROM {self.source}" + f" WHERE {' AND '.join(self.conditions)}" * bool(self.conditions)
        if len(text) > MAX_SQL_LENGTH:
            raise LimitReached(f"the SQL is longer than the limit of {MAX_SQL_LENGTH:,} characters")
        return text

    def column(self, name: Value) -> _Column:
        key = name_key(name)
        for column in self.columns:
            if key in (name_key(column.name), name_key(f"{column.table}.{column.name}")):
                return column
        tables = " or ".join(dict.fromkeys(column.table or "the inner query" for column in self.columns))
        hint = did_you_mean(str(name).lower(), (column.name for column in self.columns))
        raise Misfit(f"{tables} has no column {name}", hint=hint)


def table_named(name: Value, schema: Schema) -> str:
    for table in schema:
        if name_key(table) == name_key(name):
            return table
    hint = did_you_mean(str(name).lower(), schema) or f"its tables are {', '.join(schema)}"
    raise Misfit(f"the database has no table {name}", hint=hint)


def prepared(select: Value, database: Database, budget: Budget) -> Statement:
    """The statement, by the types that its tables have once they have been read to the end."""
    statement = statement_for(select, database.schema)
    if database.convert_for(statement.sql, statement.parameters, budget):
        return statement_for(select, database.schema)
    return statement


def statement_for(select: Value, schema: Schema) -> Statement:
    """Raises Misfit if this is no query over the schema."""
    writer = _SqlWriter(schema)
    sql, columns = writer.select(select, outermost=True)
    return Statement(sql, tuple(writer.parameters), tuple(columns))


class _SqlWriter:
    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.parameters: list[Cell] = []
        self.aliases = 0

    def select(self, form: Value, outermost: bool = False) -> tuple[str, list[str]]:
        """The SQL and the names of its columns. An inner query's are c1, c2 and so on in the SQL."""
        if head_name(form) != "SELECT":
            raise Misfit(
                f"{show_brief(form)} is no query", hint="a query looks like (select (table condition…) column…)"
            )
        source, *items = arguments(form, 1)
        rows = self.rows(source)
        values = [self.item(item, rows) for item in items] or [column.sql for column in rows.columns]
        names = [_title(item, rows) for item in items] or [column.name for column in rows.columns]
        groups = [value for value, item in zip(values, items, strict=False) if not is_aggregate(item)]
        totals = any(map(is_aggregate, items))
        shown = values if outermost else [f"{value} AS c{number}" for number, value in enumerate(values, 1)]
        sql = f"SELECT {'DISTINCT ' * (not totals)}{', '.join(shown)} {rows.sql()}"
        if totals and groups:
            sql += f" GROUP BY {', '.join(groups)}"
        if outermost and (groups or not items):
            order = [rows.ranking] if rows.ranking and not totals else []
            sql += f" ORDER BY {', '.join([*order, *(str(number + 1) for number in range(len(values)))])}"
        return sql, names

    def rows(self, form: Value) -> _Rows:
        name, *conditions = as_list(form) or (form,)
        if head_name(form) == "JOIN":
            left_form, right_form, left_key, right_key, *conditions = arguments(form, 4)
            left, right = self.rows(left_form), self.rows(right_form)
            meeting = f"{left.column(left_key).sql} = {right.column(right_key).sql}"
            joined = f"({right.source})" if " JOIN " in right.source else right.source
            source = f"{left.source} JOIN {joined} ON {meeting}"
            rows = _Rows(source, left.columns + right.columns, left.conditions + right.conditions)
        elif head_name(form) == "FROM":
            query, *conditions = arguments(form, 1)
            (sql, names), alias = self.select(query), self.alias()
            columns = [_Column("", name, f"{alias}.c{number}") for number, name in enumerate(names, 1)]
            rows = _Rows(f"({sql}) AS {alias}", columns)
        else:
            table, alias = table_named(name, self.schema), self.alias()
            columns = [
                _Column(table, name, f"{alias}.{quoted(name)}", kind) for name, kind in self.schema[table].items()
            ]
            rows = _Rows(f"{quoted(table)} AS {alias}", columns)
        for condition in conditions:
            rows.conditions.append(self.condition(condition, rows))
        return rows

    def item(self, form: Value, rows: _Rows) -> str:
        head = head_name(form)
        if head == "COUNT":
            counted = arguments(form, 0, 1)
            return f"count(DISTINCT {self.expression(counted[0], rows)})" if counted else "count(*)"
        if head in AGGREGATES:
            _check_type(arguments(form, 1, 1)[0], rows, is_arithmetic=head in ("SUM", "AVERAGE"))
            function = "avg" if head == "AVERAGE" else head.lower()
            total = f"{function}({self.expression(form[1], rows)})"
            return f"coalesce({total}, 0)" if head == "SUM" else total
        if head in ARITHMETIC:
            left, right = (self.item(each, rows) for each in arguments(form, 2, 2))
            return f"(CAST({left} AS REAL) / {right})" if head == "/" else f"({left} {head} {right})"
        if head == "LOOKUP":
            return self.lookup(form, rows)
        return self.parameter(form) if isinstance(form, int | float) else rows.column(form).sql

    def expression(self, form: Value, rows: _Rows) -> str:
        if is_aggregate(form):
            raise Misfit(f"{show_brief(form)} sums up many rows, where one row's value belongs", hint="use LOOKUP")
        return self.item(form, rows)

    def lookup(self, form: Value, rows: _Rows) -> str:
        keys, query = arguments(form, 2, 2)
        columns, alias = [rows.column(key).sql for key in as_list(keys)], self.alias()
        sql = self.inner(query, len(columns) + 1)
        meeting = " AND ".join(f"{alias}.c{number} = {column}" for number, column in enumerate(columns, 1))
        rows.source += f" LEFT JOIN ({sql}) AS {alias} ON {meeting or 1}"
        value = f"{alias}.c{len(columns) + 1}"
        return f"coalesce({value}, 0)" if head_name(query[-1]) in ("COUNT", "SUM") else value

    def condition(self, form: Value, rows: _Rows) -> str:
        head = head_name(form)
        if head in COMPARISONS:
            return self.comparison(head, *arguments(form, 2, 2), rows=rows)
        if head == "IN":
            keys, among = arguments(form, 2, 2)
            values = [self.expression(key, rows) for key in ((keys,) if _is_call(keys) else as_list(keys))]
            if head_name(among) == "SELECT" and values:
                return f"{_row_value(values)} IN ({self.inner(among, len(values))})"
            if len(values) == 1 and isinstance(among, tuple):
                return f"{values[0]} COLLATE NOCASE IN ({', '.join(map(self.parameter, among))})"
        if head == "MISSING":
            return f"{self.expression(arguments(form, 1, 1)[0], rows)} IS NULL"
        if head == "NOT":
            # In SQL a test on a missing value is neither true nor false, and plain NOT would lose those rows.
            return f"({self.condition(arguments(form, 1, 1)[0], rows)}) IS NOT 1"
        if head in ("AND", "OR"):
            parts = [self.condition(each, rows) for each in form[1:]]
            return f"({f' {head} '.join(parts) or int(head == 'AND')})"
        if head in SUPERLATIVES:
            return self.superlative(form, rows)
        raise Misfit(f"{show_brief(form)} is no condition")

    def comparison(self, operator: str, left: Value, right: Value, *, rows: _Rows) -> str:
        value = self.expression(left, rows)
        if operator not in ("=", "/="):
            _check_type(left, rows, is_arithmetic=isinstance(right, int | float))
        if head_name(right) == "SELECT":
            sql = self.inner(right, 1)
            if operator in ("=", "/="):
                return f"{value} {'NOT ' * (operator == '/=')}IN ({sql})"
            return f"{value} {operator} (SELECT {'max' if '>' in operator else 'min'}(c1) FROM ({sql}))"
        operator = "<>" if operator == "/=" else operator
        if head_name(right) == "COLUMN":
            return f"{value} {operator} {rows.column(arguments(right, 1, 1)[0]).sql}"
        return f"{value} {operator} {self.parameter(right)}" + " COLLATE NOCASE" * isinstance(right, str | Symbol)

    def superlative(self, form: Value, rows: _Rows) -> str:
        """It picks among the rows that meet the conditions before it, and keeps ties."""
        expression, number, per = read_superlative(form)
        value, groups = self.expression(expression, rows), [rows.column(each).sql for each in per]
        _check_type(expression, rows, is_arithmetic=False)
        best, order = ("max", "DESC") if head_name(form) == "MOST" else ("min", "ASC")
        if number == 1:
            grouping = f" GROUP BY {', '.join(groups)}" * bool(groups)
            chosen = f"SELECT {', '.join([*groups, f'{best}({value})'])} {rows.sql()}{grouping}"
        else:
            rows.ranking = None if groups else f"{value} {order}"
            named = {f"c{position}": each for position, each in enumerate([*groups, value], 1)}
            partition = f"PARTITION BY {', '.join(groups)} " * bool(groups)
            ranked = [f"{each} AS {name}" for name, each in named.items()]
            ranked.append(f"dense_rank() OVER ({partition}ORDER BY {value} {order} NULLS LAST) AS place")
            chosen = f"SELECT {', '.join(named)} FROM (SELECT {', '.join(ranked)} {rows.sql()})"
            chosen += f" WHERE place <= {self.parameter(number)}"
        return f"{_row_value([*groups, value])} IN ({chosen})"

    def inner(self, query: Value, width: int) -> str:
        sql, names = self.select(query)
        if len(names) != width:
            raise Misfit(f"{show_brief(query)} should have {width} column{'s' * (width != 1)}, not {len(names)}")
        return sql

    def parameter(self, value: Value) -> str:
        if isinstance(value, Symbol | str):
            value = re.sub("[\ud800-\udfff]", "\ufffd", str(value))
        elif not isinstance(value, int | float):
            raise Misfit(f"{show_brief(value)} stands where a text or a number belongs")
        elif abs(value) > 1e308:
            raise Misfit("a number is too large for the database")
        elif abs(value) >= 2**63:
            value = float(value)
        self.parameters.append(value)
        return f"?{len(self.parameters)}"

    def alias(self) -> str:
        self.aliases += 1
        return f"t{self.aliases}"


def _check_type(expression: Value, rows: _Rows, is_arithmetic: bool) -> None:
    """SQLite would put the text "9" after "10", and count "about 5" as 0. Other text, such as dates, has an order."""
    if isinstance(expression, Symbol | str):
        column = rows.column(expression)
        if column.type == MIXED or (is_arithmetic and re.search("(?i)TEXT|CHAR|CLOB", column.type)):
            hint = "look in it for a cell that is no number"
            raise Misfit(f"the column {column.name} of {column.table} holds text, where numbers are needed", hint=hint)


def _is_call(form: Value) -> bool:
    return head_name(form) in ("LOOKUP", *ARITHMETIC)


def _row_value(values: Sequence[str]) -> str:
    return values[0] if len(values) == 1 else f"({', '.join(values)})"


def _title(item: Value, rows: _Rows) -> str:
    """An aggregate is named after its column, as "sum hours", so an outer query may call it SUM-HOURS."""
    head = head_name(item)
    if head == "COUNT":
        return "count"
    if head in AGGREGATES:
        return f"{head.lower()} {_title(item[1], rows)}"
    if head in ARITHMETIC:
        return f"{_title(item[1], rows)} {head} {_title(item[2], rows)}"
    if head == "LOOKUP":
        return _looked_up_title(item[2][-1])
    return str(item) if isinstance(item, int | float) else rows.column(item).name


def _looked_up_title(item: Value) -> str:
    if head_name(item) == "LOOKUP":
        return _looked_up_title(item[2][-1])
    if head_name(item) == "COUNT":
        return "count"
    return " ".join(map(_looked_up_title, item)) if isinstance(item, tuple) else str(item).lower()
