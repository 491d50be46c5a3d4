"""What `check` and `run` both tell: what was set aside, what was warned of, and what inputs are lacking."""

from collections import defaultdict
from collections.abc import Collection, Iterable

import pandas as pd

from stress_assets.cli.terminal import section
from stress_assets.inputs.folder import strays
from stress_assets.resources.ledger import Ledger, Notice
from stress_assets.study import Study
from stress_assets.tables import RESULTS, skipped
from stress_assets.tables.declaration import lacking
from stress_assets.wording import plural


def print_quarantine(rejected: pd.DataFrame) -> None:
    lines = []
    for (file, rule, reason), rows in rejected.sort_values("row").groupby(["file", "rule", "reason"]):
        banks, first = list(rows["bank_id"].dropna().unique()), rows.iloc[0]
        whose = f" of {', '.join(banks) if len(banks) <= 3 else plural(len(banks), 'bank')}" if banks else ""
        lines.append(
            f"{file}: {plural(len(rows), 'row')}{whose}, first row {first['row']} ({first['value']}). "
            f"{reason} [{rule}]"
        )
    section(f"Quarantined: {plural(len(rejected), 'row')}", lines, "bold yellow")


def print_warnings(study: Study, notices: Iterable[Notice]) -> None:
    counts: dict[tuple[str, str], int] = defaultdict(int)
    for notice in notices:
        counts[notice.table_name, notice.message] += notice.row_count
    lines = [
        f"{table} ({plural(count, 'row')}): {message}" if count else f"{table}: {message}"
        for (table, message), count in counts.items()
    ]
    section("Warnings and fallbacks", strays(study.inputs) + lines)


def print_skipped(available: Collection[str]) -> None:
    lines = (f"Without {lack}: {', '.join(names)}" for lack, names in skipped(available).items())
    section("Skipped for lack of input", lines)


def print_empty(ledger: Ledger) -> None:
    """The results that have every input that they need, and still not one row."""
    available = ledger.first_available()
    names = [
        name
        for name, table in RESULTS.items()
        if ledger.quarters(name) and not ledger.row_count(name) and not lacking(table.needs, available)
    ]
    section("Empty for too little data", [", ".join(names)] if names else [])
