"""How the Dagster UI describes a table and its quarters."""

import json
from typing import Any

import dagster as dg
import pandas as pd

from stress_assets.pipeline.recipes import Recipe
from stress_assets.resources.ledger import Publication
from stress_assets.settings import InputSettings
from stress_assets.study import SETTINGS_FILE, Study
from stress_assets.tables import TABLES, Table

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


def as_table(rows: pd.DataFrame, most: int = SHOWN_ROWS) -> dg.TableMetadataValue:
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
        for row in rows.head(most).to_numpy(dtype=object)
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


def _columns_read(recipe: Recipe) -> dict[str, list[str]]:
    """By source. Of one that it does not read, it only needs to know the quarters with rows."""
    found = {}
    for name in recipe.upstream:
        table = TABLES[name]
        wanted = recipe.columns.get(name, table.names) if name in recipe.reads else ()
        found[name] = [each for each in table.names if each in (*table.key_names, *wanted)]
    return found


def of_recipe(recipe: Recipe, study: Study) -> dict[str, Any]:
    """For the asset's page. Any column of a table may rest on all that its function reads."""
    table, read = recipe.table, _columns_read(recipe)
    entries: dict[str, Any] = {
        "dagster/column_schema": column_schema(table),
        "dagster/table_name": table.name,
    }
    kinds = recipe.arguments.section_classes + ([InputSettings] if table.is_input else [])
    if values := [(name, json.dumps(value)) for kind in kinds for name, value in study.settings.named(kind)]:
        entries["settings"] = as_table(pd.DataFrame(values, columns=["setting", "value"]), len(values))
        entries["settings file"] = dg.MetadataValue.path(study.root / SETTINGS_FILE)
    if read:
        listed = pd.DataFrame({"source": list(read), "columns": map(", ".join, read.values())})
        entries["columns read"] = as_table(listed, len(listed))
        sources = [dg.TableColumnDep(dg.AssetKey(name), column) for name in read for column in read[name]]
        keys = {name: [each for each in sources if each.column_name == name] for name in table.key_names}
        values_read = [each for each in sources if each.column_name not in keys]
        lineage = keys | {column.name: values_read for column in table.values}
        entries["dagster/column_lineage"] = dg.TableColumnLineage(lineage)
    return entries
