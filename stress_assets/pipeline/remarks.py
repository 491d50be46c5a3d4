"""What a study's user must be told beside its results: rows set aside, findings, warnings and fallbacks."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pandas as pd

from stress_assets.inputs.folder import strays
from stress_assets.models.quality.finding import ONE_DAY_RULES
from stress_assets.resources.ledger import Notice
from stress_assets.study import Study
from stress_assets.text.quarters import describe
from stress_assets.text.wording import listed, plural

Finding = dict[str, Any]
"""A row of `data_findings`."""

_FOLLOWS_WITHIN = pd.Timedelta(days=10)


def bank_names(banks: pd.DataFrame) -> pd.Series:
    """By id. A bank without a name goes by its id, and two of one name are told apart by their cities, or
    else by their ids."""
    banks = banks.set_index("bank_id", drop=False)
    names = banks["name"].fillna(banks["bank_id"])
    city, state = (
        banks.get(name, pd.Series(None, banks.index, "str")).astype("str") for name in ("city", "state")
    )
    placed = (names + " (" + (city + ", " + state).fillna(city) + ")").fillna(names)
    apart = placed.mask(placed.duplicated(keep=False) | city.isna(), placed + " (" + banks["bank_id"] + ")")
    return names.mask(names.duplicated(keep=False), apart)


def _named(banks: Iterable[str], names: pd.Series, most: int) -> str:
    """A bank that the study does not list goes by the id in its row."""
    banks = list(banks)
    return listed([names.get(bank, bank) for bank in banks[: most + 1]] + banks[most + 1 :], most)


def quarantined(rejected: pd.DataFrame, names: pd.Series) -> list[str]:
    lines = []
    for (file, rule, reason), rows in rejected.sort_values("row").groupby(["file", "rule", "reason"]):
        banks, first = list(rows["bank_id"].dropna().unique()), rows.iloc[0]
        whose = (
            f" of {_named(banks, names, 3) if len(banks) <= 3 else plural(len(banks), 'bank')}"
            if banks
            else ""
        )
        lines.append(
            f"{file}: {plural(len(rows), 'row')}{whose}, first row {first['row']} ({first['value']}). "
            f"{reason} [{rule}]"
        )
    return lines


def gathered(notices: Iterable[Notice], names: pd.Series) -> pd.DataFrame:
    """A row for each table and message, with its number of rows, its banks and when it applies."""
    groups: dict[tuple[str, str], list[Notice]] = defaultdict(list)
    for notice in notices:
        groups[notice.table_name, notice.message].append(notice)
    rows = []
    for (table, message), own in groups.items():
        banks = sorted({bank for each in own for bank in (each.banks or "").splitlines()})
        days = sorted(each.first_day for each in own if each.first_day)
        quarters = sorted({each.quarter for each in own if each.quarter})
        span = text if len(text := describe(quarters)) < 36 else f"some of {quarters[0]}..{quarters[-1]}"
        whose = _named(banks, names, 4) if all(each.banks for each in own) else ""
        rows.append(
            (table, message, sum(each.row_count for each in own), whose, days[0] if days else "", span)
        )
    return pd.DataFrame(rows, columns=["table_name", "message", "rows", "banks", "first_day", "quarters"])


def warned(study: Study, notices: Iterable[Notice], names: pd.Series) -> list[str]:
    """A line for each file that is not read, and for each warning or fallback with where it applies."""
    lines = strays(study.inputs)
    for each in gathered(notices, names).itertuples():
        if not each.rows:
            lines.append(f"{each.table_name}: {each.message}")
            continue
        place = plural(each.rows, "row")
        if each.banks:
            place += f" of {each.banks}"
        if each.first_day:
            place += f", first on {each.first_day}"
        elif each.quarters:
            place += f", {each.quarters}"
        lines.append(f"{each.table_name} ({place}): {each.message}")
    return lines


def _continues(earlier: Finding, later: Finding) -> bool:
    same_kind = all(earlier[name] == later[name] for name in ("bank_id", "rule", "status"))
    return same_kind and later["first_date"] <= earlier["last_date"] + _FOLLOWS_WITHIN


def _vouched_entry(finding: Finding) -> str:
    """What a user lists under `vouched` in the settings to accept the finding as real."""
    entry = f"{finding['bank_id']} {finding['rule']}"
    on_one_day = finding["rule"] in ONE_DAY_RULES and len(finding["days"]) == 1
    return f"{entry} {finding['date']:%Y-%m-%d}" if on_one_day else entry


def _extent(finding: Finding) -> str:
    first, last = f"{finding['first_date']:%Y-%m-%d}", f"{finding['last_date']:%Y-%m-%d}"
    return first if first == last else f"{first} to {last}"


def distinct_findings(findings: pd.DataFrame) -> pd.DataFrame:
    """The rows of `data_findings`, with each fault told once.

    A fault that lasts is found again in every quarter. So findings of one bank and rule that follow on one
    another are merged into the first.
    """
    merged: list[Finding] = []
    for row in findings.sort_values(["bank_id", "rule", "status", "first_date", "date"]).to_dict("records"):
        if merged and _continues(merged[-1], row):
            merged[-1]["last_date"] = max(merged[-1]["last_date"], row["last_date"])
            merged[-1]["days"].add(row["date"])
        else:
            merged.append(row | {"days": {row["date"]}})
    rows = [each | {"vouched_entry": _vouched_entry(each), "extent": _extent(each)} for each in merged]
    return pd.DataFrame(rows, columns=[*findings.columns, "vouched_entry", "extent"])


def found(findings: pd.DataFrame, names: pd.Series) -> list[str]:
    """A line for each finding that nobody has vouched for."""
    lines = []
    for each in distinct_findings(findings[findings["status"] != "vouched"]).itertuples():
        effect = (
            f"Its {each.withholds} of {each.extent} are withheld."
            if each.status == "withheld"
            else "It is used as given."
        )
        lines.append(
            f"{names.get(each.bank_id, each.bank_id)}, {each.date:%Y-%m-%d}: {each.cause} {effect} "
            f"{each.remedy} If it is real, put "
            f"{json.dumps(each.vouched_entry, ensure_ascii=False)} into vouched under [checks]."
        )
    return lines
