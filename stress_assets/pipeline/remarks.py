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

_FOLLOWS_WITHIN = pd.Timedelta(days=10)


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


def gathered(notices: Iterable[Notice]) -> pd.DataFrame:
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
        whose = listed(banks, 6) if all(each.banks for each in own) else ""
        rows.append(
            (table, message, sum(each.row_count for each in own), whose, days[0] if days else "", span)
        )
    return pd.DataFrame(rows, columns=["table_name", "message", "rows", "banks", "first_day", "quarters"])


def warned(study: Study, notices: Iterable[Notice]) -> list[str]:
    lines = strays(study.inputs)
    for each in gathered(notices).itertuples():
        when = f"first on {each.first_day}" if each.first_day else each.quarters
        place = ", ".join(
            filter(None, [plural(each.rows, "row") + f" of {each.banks}" * bool(each.banks), when])
        )
        lines.append(
            f"{each.table_name} ({place}): {each.message}"
            if each.rows
            else f"{each.table_name}: {each.message}"
        )
    return lines


def distinct_findings(findings: pd.DataFrame) -> pd.DataFrame:
    """The rows of `data_findings`, each told once. Those of one bank and rule that follow on one another
    are one, which has the first's cause. `voucher` is what the settings would need to accept it."""
    told: list[dict[str, Any]] = []
    for row in findings.sort_values(["bank_id", "rule", "status", "first_date", "date"]).to_dict("records"):
        last = (
            told[-1]
            if told and all(told[-1][name] == row[name] for name in ("bank_id", "rule", "status"))
            else None
        )
        if last and row["first_date"] <= last["last_date"] + _FOLLOWS_WITHIN:
            last["last_date"] = max(last["last_date"], row["last_date"])
            last["days"].add(row["date"])
        else:
            told.append(row | {"days": {row["date"]}})
    for each in told:
        dated = len(each["days"]) == 1 and each["rule"] in ONE_DAY_RULES
        each["voucher"] = f"{each['bank_id']} {each['rule']}" + f" {each['date']:%Y-%m-%d}" * dated
        days = [f"{each[name]:%Y-%m-%d}" for name in ("first_date", "last_date")]
        each["extent"] = " to ".join(dict.fromkeys(days))
    return pd.DataFrame(told, columns=[*findings.columns, "voucher", "extent"])


def found(findings: pd.DataFrame) -> list[str]:
    """A line for each finding that nobody has vouched for."""
    lines = []
    for each in distinct_findings(findings[findings["status"] != "vouched"]).itertuples():
        effect = (
            f"Its {each.withholds} of {each.extent} are withheld."
            if each.status == "withheld"
            else "It is used as given."
        )
        lines.append(
            f"{each.bank_id}, {each.date:%Y-%m-%d}: {each.cause} {effect} {each.remedy} If it is real, put "
            f"{json.dumps(each.voucher, ensure_ascii=False)} into vouched under [checks]."
        )
    return lines
