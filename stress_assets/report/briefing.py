"""What the sections of one quarter's report draw on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from stress_assets import sql
from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.conclusions.attention import is_large, ranking_measure
from stress_assets.models.labels import looked_up
from stress_assets.pipeline.remarks import distinct_findings
from stress_assets.report.parts import SHOWN, Text
from stress_assets.resources.ledger import Notice
from stress_assets.settings import Money
from stress_assets.snapshot.answers import once, once_per_scenario
from stress_assets.snapshot.notes import in_a_sentence
from stress_assets.snapshot.opening import open_snapshot
from stress_assets.snapshot.snapshot import Snapshot
from stress_assets.tables import TABLES
from stress_assets.tables.declaration import lacking

MOST_BANKS = 40
"""The most that a chart of the report names."""
MOST_SCENARIOS = 5
"""The most that the report's menu holds, besides one that was asked for."""


def as_they_stand(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The groups in which some bank has the add-on. A bank without it keeps its lowest ratio before
    funding costs, so that its breach is not lost from a total."""
    rows = rows.dropna(subset="cet1_min_pct")
    rows = rows[rows.groupby(by)["cet1_effect_bp"].transform("count") > 0]
    return rows.fillna({"cet1_min_after_pct": rows["cet1_min_pct"]})


def is_no_estimate(rows: pd.DataFrame) -> pd.Series:
    """Rows that an earlier release stored lack the flag, and tell only of a ceiling."""
    at_ceiling = rows["at_ceiling"] if "at_ceiling" in rows else rows["status"] == "at_ceiling"
    return (
        rows["no_estimate"].astype("boolean").fillna(at_ceiling.astype("boolean")).fillna(False).astype(bool)
    )


@dataclass(frozen=True, eq=False)
class Briefing(Snapshot):
    most_banks: int = MOST_BANKS
    """The most that a chart names."""

    @property
    def shown_scenarios(self) -> list[str]:
        """The most adverse, and the one that the report opens on."""
        return [
            each for at, each in enumerate(self.scenarios) if at < MOST_SCENARIOS or each == self.scenario
        ]

    @property
    @once
    def available(self) -> set[str]:
        return {name for name, first in self.ledger.first_available().items() if first <= self.quarter}

    def missing(self, subject: str, table: str) -> Text:
        """Why a part is not there, and what input it needs."""
        published = self.ledger.get(table, self.quarter)
        if lack := lacking(TABLES[table].needs, self.available):
            why = f"cannot be computed without {lack}. Add that to the inputs"
        elif not published:
            why = f"not computed for {self.quarter} yet. Bring the study up to date"
        elif self.group:
            why = f"no bank of the group has a value for {self.quarter}"
        else:
            why = (
                published.reason
                or f"the data of {self.quarter} give no value. The statuses in {table} say why"
            )
        return Text(f"{subject}: {why}.", "missing")

    @property
    def quarter_ends(self) -> pd.DataFrame:
        """Every bank's distances and funding costs at each quarter's end so far."""
        return self.rows("funding_observations", since="0000Q1")

    @property
    def watch_list(self) -> pd.DataFrame:
        return self.query(sql.text("watch_list"), quarter=self.quarter)

    @property
    @once
    def moves(self) -> pd.DataFrame:
        """By bank, the quarter's `market_moves`."""
        return self.rows("market_moves").set_index("bank_id")

    @property
    def rate_totals(self) -> pd.DataFrame:
        return self.query(sql.text("rate_totals"), last=self.quarter, members=self.members)

    @property
    @once
    def shocks(self) -> pd.DataFrame:
        """The rows of `sensitivity_tests` in the order of the tests, with the ratio `after` each."""
        rows = self.rows("sensitivity_tests")
        order = [
            "provisioning",
            "bad_loans",
            "class",
            "largest_borrowers",
            "depreciation",
            "rates",
            "combined",
        ]
        turns = pd.Series({test: order.index(test.partition(":")[0]) for test in rows["test"].unique()})
        rows = rows.assign(after=rows["cet1_after_pct"].fillna(rows["leverage_after_pct"]))
        return rows.sort_values("test", key=lambda tests: looked_up(tests, turns), kind="stable")

    def large_among(self, banks: pd.DataFrame) -> pd.DataFrame:
        """Those with assets over 10 billion, where many smaller ones would hide them. Otherwise no rows."""
        million = self.study.settings.section(Money).model_dump()["millions"]
        return banks[is_large(banks["total_assets"], million)]

    @property
    @once
    def findings(self) -> pd.DataFrame:
        """What the checks on the banks' series have found so far, each told once."""
        return distinct_findings(self.rows("data_findings", since="0000Q1"))

    @property
    def quarantined(self) -> pd.DataFrame:
        return self.query(
            "FROM ledger.rejected_rows WHERE coalesce(quarter, '') <= $last ORDER BY ALL", last=self.quarter
        )

    @property
    @once
    def notices(self) -> list[Notice]:
        """The warnings and fallbacks so far."""
        return [each for each in self.warehouse.notices() if each.quarter <= self.quarter]

    @property
    @once
    def measure(self) -> str:
        """That of the list of banks or, in a quarter without any distance, one that the history has."""
        listed = self.whole.attention.dropna(subset="distance")["measure"]
        chosen = self.study.settings.solvency_addon.measure
        return listed.iloc[0] if len(listed) else ranking_measure(self.whole.quarter_ends, chosen)

    @property
    def distance_name(self) -> str:
        return in_a_sentence(self.measure)

    @property
    def rolled_from(self) -> str | None:
        """The jump-off whose moves that test has, unless they are its own."""
        return next(iter(self.rows("scenarios", self.jump_off)["rolled_from"].dropna()), None)

    @property
    @once_per_scenario
    def joint(self) -> pd.DataFrame:
        """By step, the tested banks' joint CET1 ratio and its parts."""
        steps = self.conclusions("outcome_paths", self.jump_off)
        rows = sql.query("joint_path", outcome_paths=steps[steps["scenario"] == self.scenario]).set_index(
            "step"
        )
        return rows.assign(scenario_part=rows["scenario_pct"] - rows["scenario_pct"].get(0, float("nan")))

    @property
    def common_hurdle(self) -> float | None:
        """That of all the tested banks, unless theirs differ."""
        hurdles = self.tested["hurdle_pct"].unique()
        return float(hurdles[0]) if len(hurdles) == 1 else None

    def of_test(self, table: str, where: str = "true") -> pd.DataFrame:
        """The table's rows for that test and scenario."""
        return self.rows(
            table, self.jump_off, where=f"scenario = $scenario AND ({where})", scenario=self.scenario or ""
        )

    def of_banks(self, table: str, banks: Iterable[str]) -> pd.DataFrame:
        """Those of a few banks, which in a large study are quicker to read."""
        where = "scenario = $scenario AND bank_id IN (SELECT unnest($banks::VARCHAR[]))"
        return self.rows(table, self.jump_off, where=where, scenario=self.scenario or "", banks=tuple(banks))

    @property
    @once
    def addon_summary(self) -> pd.DataFrame:
        """The test's summary in every scenario, for each add-on that some bank has."""
        rows = as_they_stand(self.rows("stress_summary", self.jump_off), ["scenario", "method"])
        rows = rows.fillna({"capital_shortfall": rows["capital_shortfall_before"]})
        hurdles = rows["hurdle_pct"].fillna(self.study.settings.stress.hurdle_pct)
        return rows.assign(no_estimate=is_no_estimate(rows), hurdle_pct=hurdles)

    @once_per_scenario
    def summary_by(self, method: str | None) -> pd.DataFrame:
        """By bank, those of the scenario for the banks that have this add-on, the lowest first."""
        rows = self.addon_summary
        rows = rows[(rows["scenario"] == self.scenario) & (rows["method"] == method)]
        return rows.dropna(subset="cet1_effect_bp").set_index("bank_id").sort_values("cet1_min_after_pct")


open_briefing = partial(open_snapshot, Briefing)


def only_the(shown: int, total: int, which: str) -> str:
    """For the caption of a chart that leaves banks out."""
    return f" {SHOWN} {shown:,} {which} of {total:,} banks." if shown < total else ""


def on_few_banks(rows: pd.DataFrame) -> str | None:
    """For the caption of a result that takes the study's banks for the system."""
    if (rows["status"] == FEW_BANKS).any():
        return "This takes the study's banks for the banking system, and they are too few for that."
    return None


def filing_dates(days: pd.Series) -> str:
    first, last = (f"{day:%Y-%m-%d}" for day in days.agg(["min", "max"]))
    return f"filings of {first}" if first == last else f"filings of {first} to {last}"
