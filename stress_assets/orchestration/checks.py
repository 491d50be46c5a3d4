"""The assets' checks. Each is judged from the warehouse and the files, over all quarters."""

from collections.abc import Sequence
from typing import Any

import dagster as dg
import pandas as pd

from stress_assets import report
from stress_assets.errors import StudyError
from stress_assets.models.watch.alarm import QUIET_DAYS
from stress_assets.orchestration.metadata import as_table
from stress_assets.pipeline import remarks
from stress_assets.pipeline.freshness import NEW, Freshness
from stress_assets.pipeline.standing import outdated
from stress_assets.resources.gate import GateError
from stress_assets.resources.suites import suite
from stress_assets.resources.warehouse import Warehouse
from stress_assets.tables import TABLES, Table
from stress_assets.tables.quality import DATA_FINDINGS
from stress_assets.tables.watch import SHARE_ALARMS
from stress_assets.text.quarters import describe
from stress_assets.text.wording import plural

EXPECTATIONS, FINDINGS, UP_TO_DATE, ALARMS = "expectations", "findings", "up_to_date", "no_new_alarm"
UPDATE_JOB = "bring_up_to_date"
_SHOWN_FINDINGS = 5
REMEDY = f"Launch the job `{UPDATE_JOB}`."


def _bank_names(warehouse: Warehouse) -> pd.Series:
    return remarks.bank_names(warehouse.window(TABLES["banks"]))


def specs(name: str) -> list[dg.AssetCheckSpec]:
    fresh = (
        "It is what the study's files and settings would give now. If it is not, launch "
        f"[{UPDATE_JOB}](/guess/{UPDATE_JOB}/playground)."
    )
    found = [dg.AssetCheckSpec(UP_TO_DATE, asset=name, description=fresh)]
    if name != report.NAME:
        rules = "\n".join(
            f"- `{rule.name}` ({rule.action}): {rule.description}" for rule in suite(name).rules
        )
        text = (
            f"The table's Great Expectations suite, run before anything is published. It reports:\n\n{rules}"
        )
        found.append(dg.AssetCheckSpec(EXPECTATIONS, asset=name, description=text, blocking=True))
    if name == DATA_FINDINGS.name:
        text = "No bank's prices, quotes or filings have a fault that nobody has vouched for."
        found.append(dg.AssetCheckSpec(FINDINGS, asset=name, description=text))
    if name == SHARE_ALARMS.name:
        text = f"No bank's share has sounded a new alarm in the last {QUIET_DAYS} days of prices."
        found.append(dg.AssetCheckSpec(ALARMS, asset=name, description=text))
    return found


def _passed_or_warning(check: str, causes: Sequence[str], metadata: dict[str, Any]) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        check_name=check,
        passed=not causes,
        severity=dg.AssetCheckSeverity.WARN,
        description=" ".join(causes) or None,
        metadata=metadata,
    )


def up_to_date(reasons: Sequence[str]) -> dg.AssetCheckResult:
    """A stale asset fails as an error, since the graph stays green on a warning. One that merely lacks some
    quarters holds nothing wrong."""
    only_incomplete = all(reason.endswith(f"{NEW}.") for reason in reasons)
    return dg.AssetCheckResult(
        check_name=UP_TO_DATE,
        passed=not reasons,
        severity=dg.AssetCheckSeverity.WARN if only_incomplete else dg.AssetCheckSeverity.ERROR,
        description=" ".join([*reasons, REMEDY]) if reasons else None,
    )


def report_up_to_date(freshness: Freshness) -> dg.AssetCheckResult:
    study, ledger = freshness.study, freshness.ledger
    if reasons := outdated(study, ledger, memo=freshness.memo):
        return up_to_date(reasons)
    old = report.unwritten(freshness, freshness.span.quarters if freshness.span else [])
    return up_to_date(
        [f"The report for {describe(old)} is missing, or older than its results."] if old else []
    )


def _expectations(table: Table, warehouse: Warehouse) -> dg.AssetCheckResult:
    """Rows in quarantine and doubtful rows of an input are warnings. A result's fallbacks are only listed."""
    metadata: dict[str, Any] = {"expectations": len(suite(table.name).rules)}
    notices, causes = warehouse.notices(table), []
    rejected = warehouse.rejected([table.name]) if table.is_input else pd.DataFrame()
    if len(rejected):
        causes.append(f"The quarantine holds {plural(len(rejected), 'row')}.")
        metadata |= {
            "quarantined rows": len(rejected),
            "offending rows": as_table(rejected.drop(columns="table_name")),
        }
    if notices:
        metadata["warnings"] = as_table(
            remarks.gathered(notices, _bank_names(warehouse)).drop(columns="table_name")
        )
    if table.is_input:
        causes += dict.fromkeys(each.message for each in notices if each.row_count)
    return _passed_or_warning(EXPECTATIONS, causes, metadata)


def _findings(warehouse: Warehouse) -> dg.AssetCheckResult:
    lines = remarks.found(warehouse.query(f"FROM {DATA_FINDINGS.name}"), _bank_names(warehouse))
    if not lines:
        return _passed_or_warning(FINDINGS, [], {})
    causes = [f"The banks' series have {plural(len(lines), 'finding')}.", *lines[:_SHOWN_FINDINGS]]
    if len(lines) > _SHOWN_FINDINGS:
        causes.append("The report lists the others.")
    return _passed_or_warning(FINDINGS, causes, {"findings": len(lines)})


def _alarms(warehouse: Warehouse) -> dg.AssetCheckResult:
    """An alarm may end within days, so it is told of well after the run that found it."""
    names, new = (
        _bank_names(warehouse),
        warehouse.query(
            f"FROM share_alarms WHERE is_new AND date > (SELECT max(date) FROM share_alarms) - {QUIET_DAYS} "
            "ORDER BY date DESC, bank_id"
        ),
    )
    causes = [
        f"{names.get(each.bank_id, each.bank_id)} sounded the alarm on {each.date:%Y-%m-%d}, with a fall of "
        f"{-each.relative_return_pct:.0f} % against the median bank."
        for each in new.itertuples()
    ]
    return _passed_or_warning(ALARMS, causes, {"new alarms": len(new)})


def of_contents(table: Table, warehouse: Warehouse) -> list[dg.AssetCheckResult]:
    """The checks of a table's stored rows."""
    own = {DATA_FINDINGS.name: [_findings], SHARE_ALARMS.name: [_alarms]}.get(table.name, [])
    return [_expectations(table, warehouse), *(check(warehouse) for check in own)]


def failed_expectations(error: StudyError) -> dg.AssetCheckResult:
    findings = error.findings if isinstance(error, GateError) else []
    metadata = {
        f"offending rows: {each.rule.name}": as_table(each.rows.dropna(axis=1, how="all"))
        for each in findings
    }
    return dg.AssetCheckResult(
        passed=False, check_name=EXPECTATIONS, description=str(error), metadata=metadata
    )
