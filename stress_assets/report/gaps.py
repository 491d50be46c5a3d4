"""Why a view of the banks has no figure for some of them."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.models.labels import among
from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text
from stress_assets.snapshot.answers import once, once_per_scenario
from stress_assets.snapshot.notes import cause
from stress_assets.tables import TABLES
from stress_assets.text.wording import listed, plural

FAILED = "it has failed"
NO_HOLDINGS = "it has no holdings of traded assets on file, or no balance sheet"
NOT_TESTED = "it is not in the stress test"


def _by_status(
    briefing: Briefing, table: str, statuses: pd.Series, without_row: str | pd.Series
) -> pd.Series:
    """By bank: the declared cause of its status, or `without_row`. Banks that have a value get none."""
    banks = briefing.facts
    causes = {status: cause(table, status) for status in TABLES[table].failures}
    found = statuses.map(causes).astype("str").reindex(banks.index)
    found = found.where(among(banks.index, statuses.index), without_row)
    return found.mask(banks["failed_on"].notna(), FAILED)


@once
def distance_gaps(briefing: Briefing, measure: str) -> pd.Series:
    ends = briefing.quarter_ends
    now = ends[(ends["quarter"] == briefing.quarter) & (ends["measure"] == measure)]
    never_priced = briefing.facts["priced_on"].isna()
    without_row = never_priced.map(
        {True: "the study has no share prices of it", False: "its share prices end before this quarter"}
    )
    return _by_status(briefing, "distance_measures", now.set_index("bank_id")["distance_status"], without_row)


@once
def shortfall_gaps(briefing: Briefing) -> pd.Series:
    statuses = briefing.rows("systemic_shortfall").set_index("bank_id")["status"]
    found = _by_status(briefing, "systemic_shortfall", statuses, distance_gaps(briefing, briefing.measure))
    return found.fillna("its market value or its balance sheet is missing")


@once
def score_gaps(briefing: Briefing) -> pd.Series:
    statuses = briefing.rows("failure_scores").set_index("bank_id")["status"]
    return _by_status(briefing, "failure_scores", statuses, "it has no filing with the items of the score")


@once
def run_gaps(briefing: Briefing) -> pd.Series:
    statuses = briefing.rows("deposit_runs", where="shock = 'none'").set_index("bank_id")["status"]
    return _by_status(briefing, "deposit_runs", statuses, "the maturities of its assets are not on file")


@once
def cash_gaps(briefing: Briefing) -> pd.Series:
    statuses = briefing.rows("liquidity_days").set_index("bank_id")["status"]
    found = _by_status(briefing, "liquidity_days", statuses, "it has no recent filing")
    return found.fillna(cause("liquidity_days", "covered"))


@once
def securities_gaps(briefing: Briefing) -> pd.Series:
    lacks = "it has no recent filing with the cost and fair value of its securities held to maturity"
    return briefing.facts["failed_on"].notna().map({True: FAILED, False: lacks})


@once_per_scenario
def stress_gaps(briefing: Briefing) -> pd.Series:
    statuses = briefing.outcomes.set_index("bank_id")["status"]
    return _by_status(briefing, "bank_outcomes", statuses, NOT_TESTED)


@once_per_scenario
def scenario_run_gaps(briefing: Briefing) -> pd.Series:
    statuses = briefing.outcomes.set_index("bank_id")["run_status"].dropna()
    return _by_status(briefing, "scenario_runs", statuses, "it has no path in the scenario")


def without_result(subject: str, table: str, rows: pd.DataFrame) -> Iterator[Text]:
    """A sentence for each cause among these rows of the table. Failed banks are told of elsewhere."""
    for status, banks in rows[~rows["status"].isin(["ok", "failed"])].groupby("status"):
        who = listed(list(banks["bank"]), 3) if len(banks) <= 4 else plural(len(banks), "bank")
        yield Text(f"No {subject} for {who}, since {cause(table, status)}.", "missing")
