"""What is exported: a table's rows in batches, and what their columns mean."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa

from stress_assets.resources.warehouse import Connection
from stress_assets.tables import Table
from stress_assets.tables.declaration import MONEY


@dataclass(frozen=True)
class Rows:
    connection: Connection
    table: Table
    quarters: Sequence[str] | None
    named: bool = False
    """Whether the banks' names come with their ids."""

    @property
    def name_columns(self) -> dict[str, str]:
        """By the column of an id, that of its name."""
        ids = [name for name in ("bank_id", "lender_id", "borrower_id") if name in self.table.names]
        return {
            name: name.replace("_id", "_name") for name in ids if self.named and self.table.name != "banks"
        }

    @property
    def names(self) -> list[str]:
        """Of all columns. A bank's name stands beside its id."""
        return [each for name in self.table.names for each in (name, self.name_columns.get(name)) if each]

    def _select(self, what: str, order: str = "") -> Any:
        chosen = {"quarters": list(self.quarters)} if self.quarters and self.table.quarterly else {}
        where = "list_contains($quarters, quarter)" if chosen else "true"
        return self.connection.sql(
            f"SELECT {what} FROM {self.table.name} WHERE {where} {order}", params=chosen
        )

    def __len__(self) -> int:
        return self._select("count(*)").fetchall()[0][0]

    def batches(self) -> pa.RecordBatchReader:
        order = ", ".join(f'"{name}"' for name in self.table.key_names)
        looked_up = {
            name: f"(SELECT name FROM banks WHERE banks.bank_id = {self.table.name}.{bank}) AS {name}"
            for bank, name in self.name_columns.items()
        }
        columns = ", ".join(looked_up.get(name, f'"{name}"') for name in self.names)
        return self._select(columns, f"ORDER BY {order}").to_arrow_reader(100_000)


def data_dictionary(tables: Sequence[Table], money_unit: str) -> pd.DataFrame:
    def entries() -> Iterator[tuple[str, ...]]:
        for table in tables:
            for column in table.columns:
                unit = f"money, {money_unit}" if column.unit == MONEY else column.shown_unit
                statuses = table.all_statuses.items() if column.name == "status" else ()
                meaning = " ".join(f"{name}: {text}" for name, text in statuses) or column.description
                yield table.name, column.name, column.kind, unit, meaning.replace("`", "")

    return pd.DataFrame(entries(), columns=["table", "column", "type", "unit", "description"])
