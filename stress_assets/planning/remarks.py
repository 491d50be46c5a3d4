"""What a study's user must be told beside its results: rows set aside, warnings and fallbacks."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from stress_assets.inputs.folder import strays
from stress_assets.resources.ledger import Notice
from stress_assets.study import Study
from stress_assets.text.wording import plural


def quarantined(rejected: pd.DataFrame) -> list[str]:
    lines = []
    for (file, rule, reason), rows in rejected.sort_values("row").groupby(["file", "rule", "reason"]):
        banks, first = list(rows["bank_id"].dropna().unique()), rows.iloc[0]
        whose = f" of {', '.join(banks) if len(banks) <= 3 else plural(len(banks), 'bank')}" if banks else ""
        lines.append(
            f"{file}: {plural(len(rows), 'row')}{whose}, first row {first['row']} ({first['value']}). "
            f"{reason} [{rule}]"
        )
    return lines


def warned(study: Study, notices: Iterable[Notice]) -> list[str]:
    counts: dict[tuple[str, str], int] = defaultdict(int)
    for notice in notices:
        counts[notice.table_name, notice.message] += notice.row_count
    lines = [
        f"{table} ({plural(count, 'row')}): {message}" if count else f"{table}: {message}"
        for (table, message), count in counts.items()
    ]
    return strays(study.inputs) + lines
