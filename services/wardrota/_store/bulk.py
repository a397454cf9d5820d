"""Many rows in one statement.

psycopg gives up the interpreter's lock for each row that it sends, and then waits for it behind the busy event loop.
So PostgreSQL gets all rows as one JSON parameter.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pydantic_core import to_json
from sqlalchemy import (
    Connection,
    CursorResult,
    Executable,
    LargeBinary,
    Table,
    Text,
    bindparam,
    cast,
    func,
    literal_column,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.sql.selectable import TableValuedAlias

Rows = Sequence[Mapping[str, Any]]
Insert = postgresql.Insert | sqlite.Insert


def given_rows(table: Table) -> TableValuedAlias:
    """The parameter made by `as_given`, with the table's columns."""
    rows = cast(bindparam("rows", type_=Text), postgresql.JSON)
    return func.json_populate_recordset(literal_column(f"NULL::{table.name}"), rows).table_valued(*table.c.keys())


def as_given(rows: Rows) -> dict[str, str]:
    return {"rows": to_json(rows).decode()}


class BulkInsert:
    """Of rows that all have the same columns, in their order. `finish` adds clauses such as ON CONFLICT."""

    def __init__(self, table: Table, finish: Callable[[Insert], Executable] = lambda insert: insert) -> None:
        self._table, self._finish = table, finish
        self._binary = [column.name for column in table.c if isinstance(column.type, LargeBinary)]
        self._for_sqlite = finish(sqlite.insert(table).inline())
        self._for_postgres: dict[tuple[str, ...], Executable] = {}

    def __call__(self, connection: Connection, rows: Rows) -> CursorResult[*tuple[Any, ...]]:
        if connection.dialect.name == "sqlite":
            return connection.execute(self._for_sqlite, rows)
        if (names := tuple(rows[0])) not in self._for_postgres:
            given = given_rows(self._table)
            insert = postgresql.insert(self._table).from_select(names, select(*(given.c[name] for name in names)))
            self._for_postgres[names] = self._finish(insert)
        for name in self._binary:
            rows = [{**row, name: rf"\x{row[name].hex()}"} if row.get(name) is not None else row for row in rows]
        return connection.execute(self._for_postgres[names], as_given(rows))
