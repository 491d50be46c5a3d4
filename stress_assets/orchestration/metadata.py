"""How the Dagster UI describes a table and its quarters."""

from typing import Any

import dagster as dg
import pandas as pd

from stress_assets.resources.ledger import Publication
from stress_assets.tables import Table

SHOWN_ROWS = 10
_HEADLINE_DIGITS = 4


def column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                column.name,
                column.sql_type,
                column.description + (f" Unit: {column.shown_unit}." if column.shown_unit else ""),
                dg.TableColumnConstraints(nullable=column.name not in table.key_names),
            )
            for column in table.columns
        ]
    )


def description(table: Table) -> str:
    text = table.description
    if table.is_input:
        text += f" It is read from `inputs/{table.name}.csv`, or a workbook or Parquet file of that name."
    statuses = "".join(f"\n- `{status}`: {meaning}" for status, meaning in table.all_statuses.items())
    return f"{text}\n\n**Statuses**\n{statuses}" if statuses else text


def as_table(rows: pd.DataFrame) -> dg.TableMetadataValue:
    """Rows as structured metadata, which the UI shows as text whatever they hold."""

    def plain(value: Any) -> Any:
        if pd.isna(value):
            return None
        if isinstance(value, pd.Timestamp):
            return value.date().isoformat()
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    names = list(rows.columns)
    records = [
        dg.TableRecord({name: plain(value) for name, value in zip(names, row, strict=True)})
        for row in rows.head(SHOWN_ROWS).to_numpy(dtype=object)
    ]
    return dg.MetadataValue.table(records, dg.TableSchema([dg.TableColumn(name) for name in names]))


def _rounded(headline: float) -> float:
    """To four significant digits, and a large amount to a whole number."""
    if abs(headline) >= 10**_HEADLINE_DIGITS:
        return round(headline, 0)
    return float(f"{headline:.{_HEADLINE_DIGITS}g}")


def of_quarter(table: Table, publication: Publication) -> dict[str, Any]:
    entries: dict[str, Any] = {
        "quarter": publication.quarter,
        "dagster/partition_row_count": publication.row_count,
    }
    if table.headline and publication.headline is not None:
        entries[table.headline[0]] = _rounded(publication.headline)
    return entries | ({"empty because": publication.reason} if publication.reason else {})
