"""A user's own SQL."""

from collections.abc import Callable
from typing import TypeVar

import duckdb

from stress_assets.errors import StudyError
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study

Answer = TypeVar("Answer")


def answer(study: Study, query: str, fetch: Callable[[duckdb.DuckDBPyRelation], Answer]) -> Answer:
    """Run the query where it can read the warehouse and reach nothing else, and `fetch` its result."""
    with Warehouse(study.warehouse, sealed=True) as warehouse, warehouse.reading() as connection:
        try:
            if not connection.extract_statements(query):
                raise StudyError("The query is empty. Try: FROM stress_summary")
            found = connection.sql(query)
            # A statement such as CREATE TEMP TABLE has no result.
            return fetch(connection.sql("SELECT true AS done") if found is None else found)
        except duckdb.Error as error:
            refused = isinstance(error, duckdb.PermissionException) or "read-only" in str(error)
            hint = "\nA query reads the warehouse and nothing else." if refused else ""
            raise StudyError(f"{error}{hint}") from None
