"""The quality gate: Great Expectations judges every frame before it may be published."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from stress_assets import sql
from stress_assets.errors import StudyError
from stress_assets.resources.judging import offenders
from stress_assets.resources.ledger import Notice
from stress_assets.resources.suites import BAD_SHARE, Rule, suite
from stress_assets.tables import Table
from stress_assets.tables.frames import WHOLE, release_memory, repeated

EXAMPLES = 3
_ROWS_AT_ONCE = 150_000


@dataclass(frozen=True)
class Finding:
    """A broken rule and the rows that break it, each with the offending `value`. Unless it stops the table,
    they have only their key and place."""

    rule: Rule
    rows: pd.DataFrame

    def describe(self, table: Table) -> str:
        count = f"{len(self.rows):,} row{'s' if len(self.rows) != 1 else ''}"
        lines = [f"{self.rule.description} ({self.rule.name}, {count})"]
        for row in self.rows.head(EXAMPLES).to_dict("records"):
            key = ", ".join(_text(row[name]) for name in table.key_names)
            whose = ", ".join(_text(row[name]) for name in ("scenario", "bank_id") if name in table.key_names)
            place = (
                f"{row['file']} row {row['row']}{f' ({whose})' if whose else ''}" if table.is_input else key
            )
            value = "" if self.rule.shown_column == self.rule.name else f"{self.rule.shown_column} = "
            lines.append(f"  {place}: {value}{_text(row['value'])}")
        return "\n".join(lines)


class GateError(StudyError):
    """A table is bad as a whole, so nothing of it is published."""

    def __init__(self, table: Table, findings: Sequence[Finding], preface: str = "") -> None:
        self.findings = findings
        causes = "\n".join(finding.describe(table) for finding in findings)
        super().__init__(
            f"{table.name} failed its checks and was not published. {preface}".rstrip() + f"\n{causes}"
        )


@dataclass(frozen=True)
class Verdict:
    accepted: pd.DataFrame
    notices: list[Notice]
    rejected: pd.DataFrame = field(default_factory=pd.DataFrame)


def _text(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    return "empty" if pd.isna(value) else f"{value:.12g}" if isinstance(value, float) else str(value)


def broken_rules(table: Table, frame: pd.DataFrame, **context: pd.DataFrame) -> list[Finding]:
    """The rules of the table's suite that `frame` breaks. Evidence may query the `context` frames."""
    if frame.empty:
        return []
    rules, evidence = suite(table.name).rules, suite(table.name).evidence
    rows = frame.assign(repeated_key=repeated(frame[table.key_names]), row_order=np.arange(len(frame)))
    columns = ", ".join(f'({expression}) AS "{name}"' for name, expression in evidence.items())
    kept = [name for name in frame if name in (*table.key_names, "file", "row", "quarter", "bank_id")]
    named = {name for rule in rules for name in (rule.kwargs["column"], rule.shown_column)}
    used = rows[[name for name in rows if name in named]]
    offending: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for found in sql.in_parts(f"SELECT {columns}, row_order FROM this", _ROWS_AT_ONCE, this=rows, **context):
        release_memory()
        # A window or a join changes the order.
        order = found.pop("row_order").to_numpy()
        part = used if len(order) == len(rows) and (np.diff(order) > 0).all() else used.iloc[order]
        part = pd.concat([part, found.set_axis(part.index)], axis=1)
        broken = offenders(part.reset_index(drop=True), rules)
        for rule in (rule for rule in rules if rule.name in broken):
            places, shown = broken[rule.name], frame if rule.action == "stop" else frame[kept]
            value = part[rule.shown_column].iloc[places]
            offending[rule.name].append(shown.iloc[order[places]].assign(value=value))
    return [
        Finding(rule, pd.concat(offending[rule.name]).sort_index())
        for rule in rules
        if rule.name in offending
    ]


def admit(table: Table, frame: pd.DataFrame, **context: pd.DataFrame) -> Verdict:
    """The rows that may be published and those set aside. Raises `GateError` for a bad table."""
    frame = frame.reset_index(drop=True)
    findings = broken_rules(table, frame, **context)
    if fatal := [finding for finding in findings if finding.rule.action == "stop"]:
        raise GateError(table, fatal)
    faults = [finding for finding in findings if finding.rule.action == "quarantine"]
    rejected = _rejected(table, faults)
    bad = np.zeros(len(frame), dtype=bool)
    bad[rejected.index.to_numpy(dtype=int)] = True
    if faults:
        _limit_bad_share(table, frame, bad, faults)
    notices: list[Notice] = []
    for finding in findings:
        kept = finding.rows[~bad[finding.rows.index]] if faults else finding.rows
        notices += _notices(table, finding.rule, kept, frame)
    return Verdict(frame[~bad] if faults else frame, notices, rejected)


def _notices(table: Table, rule: Rule, rows: pd.DataFrame, frame: pd.DataFrame) -> Iterator[Notice]:
    """One for each quarter in which the rule is broken."""
    quarters, day = (
        _quarters(table, rows),
        next((each.name for each in table.key if each.kind == "date"), None),
    )
    counts, nothing = quarters.value_counts(), pd.Series()
    first_days = rows[day].groupby(quarters).min().dropna().map(_text) if day else nothing
    banks = nothing
    subject = next(
        (name for name in ("bank_id", "lender_id", "asset_class") if name in table.key_names), None
    )
    if len(rows) and subject:
        banks = rows[subject].groupby(quarters).unique().map(sorted)
        everyone = frame[subject].groupby(_quarters(table, frame)).nunique()[banks.index].clip(lower=2)
        banks = banks[banks.map(len) < everyone].map("\n".join)
    for quarter, count in counts.items():
        cases = rows.loc[quarters == quarter, "value"].unique() if rule.quote else []
        yield Notice(
            table.name,
            quarter,
            rule.name,
            count,
            " ".join([rule.description, *cases]),
            banks.get(quarter),
            first_days.get(quarter),
        )


def _quarters(table: Table, rows: pd.DataFrame) -> pd.Series:
    return rows["quarter"].fillna(WHOLE) if table.quarterly else pd.Series(WHOLE, rows.index)


def _rejected(table: Table, faults: list[Finding]) -> pd.DataFrame:
    """One record per bad row, under the first rule that it breaks, indexed as the frame was."""
    records = [
        fault.rows.rename(columns={"lender_id": "bank_id"})
        .reindex(columns=["file", "row", "quarter", "bank_id"])
        .astype({"file": "str", "quarter": "str", "bank_id": "str"})
        .assign(
            table_name=table.name,
            rule=fault.rule.name,
            value=[_text(value) for value in fault.rows["value"]],
            reason=fault.rule.description,
        )
        for fault in faults
    ]
    rejected = pd.concat(records) if records else pd.DataFrame()
    return rejected[~rejected.index.duplicated()]


def _limit_bad_share(table: Table, frame: pd.DataFrame, bad: Any, faults: list[Finding]) -> None:
    quarters = _quarters(table, frame)
    shares = pd.Series(bad).groupby(quarters).mean()
    if WHOLE in shares:
        # Rows without a readable date belong to no quarter, so they count against the whole table.
        shares[WHOLE] = bad[quarters == WHOLE].sum() / len(bad)
    if broken := offenders(pd.DataFrame({"bad_share": shares.to_numpy()}), [BAD_SHARE]):
        worst = shares.iloc[broken[BAD_SHARE.name]]
        inside = [
            Finding(each.rule, each.rows[_quarters(table, each.rows).isin(worst.index)]) for each in faults
        ]
        where = f"{worst.max():.0%} in {worst.idxmax() or 'the whole table'}"
        raise GateError(
            table, [each for each in inside if len(each.rows)], f"{BAD_SHARE.description[:-1]}: {where}."
        )
