"""What the Dagster UI shows of a table and of its checks."""

from collections.abc import Sequence
from typing import Any

import dagster as dg
import pandas as pd

from stress_assets.errors import StudyError
from stress_assets.resources.gate import GateError
from stress_assets.resources.ledger import Notice, Publication
from stress_assets.resources.suites import suite
from stress_assets.tables import Table
from stress_assets.text.quarters import describe

CHECK = "expectations"
SHOWN_ROWS = 10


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
    statuses = "".join(f"\n- `{status}`: {meaning}" for status, meaning in table.all_statuses.items())
    return table.description + (f"\n\n**Statuses**\n{statuses}" if statuses else "")


def check_spec(table: Table) -> dg.AssetCheckSpec:
    rules = "\n".join(
        f"- `{rule.name}` ({rule.action}): {rule.description}" for rule in suite(table.name).rules
    )
    text = f"The table's Great Expectations suite, run before anything is published. It reports:\n\n{rules}"
    return dg.AssetCheckSpec(CHECK, asset=table.name, description=text, blocking=True)


def as_table(rows: pd.DataFrame) -> dg.TableMetadataValue:
    """Rows as structured metadata, which the UI shows as text whatever they hold."""

    def plain(value: Any) -> Any:
        if pd.isna(value):
            return None
        if isinstance(value, pd.Timestamp):
            return value.date().isoformat()
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    records = [
        dg.TableRecord({name: plain(value) for name, value in row.items()})
        for row in rows.head(SHOWN_ROWS).to_dict("records")
    ]
    return dg.MetadataValue.table(records, dg.TableSchema([dg.TableColumn(name) for name in rows.columns]))


def of_quarter(table: Table, publication: Publication) -> dict[str, Any]:
    entries: dict[str, Any] = {
        "quarter": publication.quarter,
        "dagster/partition_row_count": publication.row_count,
    }
    if table.headline and publication.headline is not None:
        entries[table.headline[0]] = publication.headline
    return entries | ({"empty because": publication.reason} if publication.reason else {})


def passed_check(table: Table, notices: Sequence[Notice], rejected: pd.DataFrame) -> dg.AssetCheckResult:
    """Passed, or failed as a warning where rows were quarantined. Other warnings are listed."""
    entries: dict[str, Any] = {"expectations": len(suite(table.name).rules)}
    if notices:
        listed = pd.DataFrame(notices).groupby(["rule", "message"], as_index=False)
        entries["warnings"] = as_table(
            listed.agg(
                rows=("row_count", "sum"), quarters=("quarter", lambda each: describe(filter(None, each)))
            )
        )
    if len(rejected):
        entries |= {"quarantined rows": len(rejected), "offending rows": as_table(rejected)}
    return dg.AssetCheckResult(
        passed=rejected.empty, check_name=CHECK, severity=dg.AssetCheckSeverity.WARN, metadata=entries
    )


def failed_check(error: StudyError) -> dg.AssetCheckResult:
    findings = error.findings if isinstance(error, GateError) else []
    entries = {
        f"offending rows: {each.rule.name}": as_table(each.rows.dropna(axis=1, how="all"))
        for each in findings
    }
    return dg.AssetCheckResult(passed=False, check_name=CHECK, description=str(error), metadata=entries)
