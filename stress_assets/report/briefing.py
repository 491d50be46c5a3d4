"""What the sections of one quarter's report draw on."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from stress_assets import sql
from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.pipeline.remarks import distinct_findings
from stress_assets.report.outcomes import bank_outcomes, harshest_scenario
from stress_assets.report.parts import Text
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import Money
from stress_assets.study import Study
from stress_assets.tables import TABLES
from stress_assets.tables.declaration import lacking

MOST_BANKS = 40
"""The most that a chart names."""
_LARGE_MILLIONS = 10_000
MEASURES = {
    "merton": "Merton",
    "solvency_adjusted": "Solvency-adjusted",
    "barrier": "Barrier",
    "option_on_options": "Option on options",
    "inverse_volatility": "Inverse volatility",
    "market_solvency": "Market solvency",
    "naive": "Naive",
}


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


def leading_measure(study: Study, warehouse: Warehouse, last: str) -> str:
    """The add-on's measure or, if that has no values so far, one that needs less."""
    chosen = study.settings.solvency_addon.measure
    query = (
        "SELECT DISTINCT measure FROM funding_observations WHERE distance IS NOT NULL AND quarter <= $last"
    )
    known = set(warehouse.query(query, last=last)["measure"])
    return next((each for each in (chosen, "inverse_volatility", "market_solvency") if each in known), chosen)


@dataclass(frozen=True, eq=False)
class Briefing:
    study: Study
    warehouse: Warehouse
    ledger: Ledger
    quarter: str
    asked_for: tuple[str, ...] = ()
    """Banks that get a page even in a large study."""

    def latest(self, table: str, where: str = "true") -> str | None:
        """The last quarter, up to the report's, in which the table has such rows."""
        return (
            self.warehouse.query(
                f"SELECT max(quarter) FROM {table} WHERE quarter <= $last AND ({where})", last=self.quarter
            )
            .dropna()
            .squeeze(axis=1)
            .get(0)
        )

    def rows(
        self, table: str, quarter: str | None = None, *, since: str | None = None, where: str = "true"
    ) -> pd.DataFrame:
        """The table in a quarter, by default the report's, or from `since` until then.
        A bank's name is in `bank`."""
        last, order = quarter or self.quarter, ", ".join(TABLES[table].key_names)
        found = self.warehouse.query(
            f"FROM {table} WHERE quarter BETWEEN $first AND $last AND ({where}) ORDER BY {order}",
            first=since or last,
            last=last,
        )
        return self.with_names(found) if "bank_id" in found else found

    @cached_property
    def names(self) -> pd.Series:
        banks = self.warehouse.query("FROM banks").set_index("bank_id", drop=False)
        names = banks["name"].fillna(banks["bank_id"])
        return names.mask(names.duplicated(keep=False), names + " (" + banks["bank_id"] + ")")

    def with_names(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With each bank's name in `bank`, or its id if the study does not list it."""
        return rows.assign(bank=rows["bank_id"].map(self.names).fillna(rows["bank_id"]))

    @cached_property
    def total_assets(self) -> pd.Series:
        """By bank, at the quarter's end."""
        return self.rows("quarter_end_balances").set_index("bank_id")["total_assets"]

    @cached_property
    def available(self) -> set[str]:
        return {name for name, first in self.ledger.first_available().items() if first <= self.quarter}

    def missing(self, subject: str, table: str) -> Text:
        """Why a part is not there, and what input it needs."""
        published = self.ledger.get(table, self.quarter)
        if lack := lacking(TABLES[table].needs, self.available):
            why = f"cannot be computed without {lack}. Add that to the inputs"
        elif not published:
            why = f"not computed for {self.quarter} yet. Run the study again"
        else:
            why = published.reason or f"{table} has no value for it in {self.quarter}"
        return Text(f"{subject}: {why}.", "missing")

    @cached_property
    def quarter_ends(self) -> pd.DataFrame:
        """Every bank's distances and funding costs at each quarter's end so far."""
        return self.rows("funding_observations", since="0000Q1")

    @cached_property
    def watch_list(self) -> pd.DataFrame:
        rows = self.warehouse.query(sql.text("watch_list"), quarters=[self.quarter])
        return self.with_names(rows)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Each bank's deposit run at market yields, with its marks and its filing, weakest first."""
        rows = self.warehouse.query(sql.text("runs_at_market_yields"), quarter=self.quarter)
        return self.with_names(rows)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The banks that have a failure score, weakest first, with their assets."""
        rows = self.rows("failure_scores", where="status = 'ok'").sort_values(["rank", "bank_id"])
        return rows.assign(total_assets=rows["bank_id"].map(self.total_assets).astype(float))

    @cached_property
    def leverage(self) -> pd.DataFrame:
        """The lowest leverage ratio of each bank without RWA, in the leading scenario if it has them."""
        rows = self.warehouse.query(
            sql.text("leverage_outcomes"),
            last=self.quarter,
            scenario=next(iter(self.headline["scenario"]), None),
            basis=self.study.settings.loan_classes.basis,
        )
        return self.with_names(rows)

    def large_among(self, banks: pd.DataFrame) -> pd.DataFrame:
        """Those with assets over 10 billion, where many smaller ones would hide them. Otherwise no rows."""
        million = self.study.settings.section(Money).model_dump()["millions"]
        is_large = banks["total_assets"] > _LARGE_MILLIONS * million
        return banks[is_large & ((~is_large).sum() > MOST_BANKS)]

    @cached_property
    def findings(self) -> pd.DataFrame:
        """What the checks on the banks' series have found so far, each told once."""
        return distinct_findings(self.rows("data_findings", since="0000Q1"))

    @cached_property
    def measure(self) -> str:
        return leading_measure(self.study, self.warehouse, self.quarter)

    @cached_property
    def distance_name(self) -> str:
        name = MEASURES[self.measure]
        return f"{name if self.measure == 'merton' else name.lower()} distance"

    @cached_property
    def jump_off(self) -> str | None:
        """Of the latest stress test. Rolled scenarios count only if they give some bank a path."""
        own = "quarter NOT IN (SELECT quarter FROM scenarios WHERE rolled_from IS NOT NULL)"
        return self.latest("stressed_cet1_paths", f"cet1_ratio_pct IS NOT NULL OR {own}")

    @cached_property
    def rolled_from(self) -> str | None:
        """The jump-off whose moves that test has, unless they are its own."""
        return next(iter(self.rows("scenarios", self.jump_off)["rolled_from"].dropna()), None)

    @cached_property
    def headline(self) -> pd.DataFrame:
        """Each bank's leading figure in the latest stress test's harshest scenario. No rows without a
        test."""
        scenario = harshest_scenario(self.warehouse, self.jump_off)
        rows = bank_outcomes(self.study, self.warehouse, self.jump_off, scenario)
        return self.with_names(rows)

    @cached_property
    def tested(self) -> pd.DataFrame:
        """Of those, the banks that have a figure."""
        return self.headline.dropna(subset="lowest_pct")

    @cached_property
    def method(self) -> str | None:
        """The leading funding add-on, if any could be computed."""
        return next(iter(self.headline["method"].dropna()), None)

    def of_test(self, table: str, *, every_scenario: bool = False) -> pd.DataFrame:
        """The table's rows for that test and scenario."""
        test = self.headline.iloc[0]
        rows = self.rows(table, test["quarter"])
        return rows if every_scenario else rows[rows["scenario"] == test["scenario"]]

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """The test's summary in every scenario, for each add-on that some bank has."""
        rows = as_they_stand(self.of_test("stress_summary", every_scenario=True), ["scenario", "method"])
        rows = rows.fillna({"capital_shortfall": rows["capital_shortfall_before"]})
        return rows.assign(no_estimate=is_no_estimate(rows))

    @cached_property
    def headline_outcomes(self) -> pd.DataFrame:
        """Those of the headline's scenario and add-on."""
        rows, test = self.outcomes, self.headline.iloc[0]
        return rows[(rows["scenario"] == test["scenario"]) & (rows["method"] == test["method"])]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Of those, the banks that have the add-on, by bank. No rows if none has."""
        rows = self.headline_outcomes.dropna(subset="cet1_effect_bp")
        return rows.set_index("bank_id").sort_values("cet1_min_after_pct")

    @property
    def money(self) -> str:
        settings = self.study.settings
        if settings.money_unit == "units":
            return settings.currency or "currency units"
        return settings.money_in_words


def only_the(shown: int, total: int, which: str) -> str:
    """For the caption of a chart that leaves banks out."""
    return f" Shown: the {shown} {which} of {total:,} banks." if shown < total else ""


def on_few_banks(rows: pd.DataFrame) -> str | None:
    """For the caption of a result that takes the study's banks for the system."""
    if (rows["status"] == FEW_BANKS).any():
        return "This takes the study's banks for the banking system, and they are too few for that."
    return None


def filing_dates(modelled: pd.DataFrame) -> str:
    first, last = (f"{day:%Y-%m-%d}" for day in modelled["filed_on"].agg(["min", "max"]))
    return f"filings of {first}" if first == last else f"filings of {first} to {last}"
