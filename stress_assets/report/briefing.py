"""What the sections of one quarter's report draw on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import pandas as pd

from stress_assets import sql
from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.labels import among
from stress_assets.models.watch.watch_list import marked_equity
from stress_assets.pipeline.remarks import bank_names, distinct_findings
from stress_assets.report.outcomes import bank_outcomes, joint_path
from stress_assets.report.parts import Text, money_digits, number
from stress_assets.resources.ledger import Ledger, Notice
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import Money
from stress_assets.study import Study
from stress_assets.tables import TABLES
from stress_assets.tables.declaration import lacking
from stress_assets.text.quarters import last_day
from stress_assets.text.wording import words

MOST_BANKS = 40
"""The most that a chart of the report names."""
_LARGE_MILLIONS = 10_000
MEASURES = {
    "merton": "Merton distance",
    "solvency_adjusted": "Solvency-adjusted distance",
    "barrier": "Barrier distance",
    "option_on_options": "Option-on-options distance",
    "inverse_volatility": "Inverse volatility",
    "market_solvency": "Market solvency",
    "naive": "Naive distance",
}
Found = TypeVar("Found")
Details = ParamSpec("Details")
Question = Callable[Concatenate["Briefing", Details], Found]


def in_a_sentence(measure: str) -> str:
    return MEASURES[measure] if measure == "merton" else MEASURES[measure].lower()


def _kept(question: Question[Details, Found], *varies_with: str) -> Question[Details, Found]:
    @wraps(question)
    def answer(briefing: "Briefing", /, *details: Details.args, **named: Details.kwargs) -> Found:
        key = question, details, *named.items(), *(getattr(briefing, name) for name in varies_with)
        if key not in briefing.answers:
            briefing.answers[key] = question(briefing, *details, **named)
        return briefing.answers[key]

    return answer


def once(question: Question[Details, Found]) -> Question[Details, Found]:
    """For what several sections need, and no scenario changes. They must leave the answer as it is."""
    return _kept(question, "group")


def once_per_scenario(question: Question[Details, Found]) -> Question[Details, Found]:
    return _kept(question, "group", "scenario")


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
class Briefing:
    study: Study
    warehouse: Warehouse
    ledger: Ledger
    quarter: str
    asked_for: tuple[str, ...] = ()
    """Banks that get a page even in a large study."""
    chosen_scenario: str | None = None
    """By default, the harshest of the latest stress test."""
    group: str | None = None
    """If given, every row of a bank is of a bank in this group."""
    most_banks: int = MOST_BANKS
    """The most that a chart names."""
    answers: dict[Any, Any] = field(default_factory=dict, repr=False)
    """What has been read or worked out. The briefings on other scenarios and on all banks share it."""

    @property
    def whole(self) -> "Briefing":
        """The briefing on all the study's banks, for ranks and for what concerns the system."""
        return replace(self, group=None)

    def in_scenario(self, scenario: str | None) -> "Briefing":
        return replace(self, chosen_scenario=scenario)

    def in_each_scenario(self) -> list["Briefing"]:
        """Without a stress test, there is just the one."""
        return [self.in_scenario(name) for name in self.scenarios] or [self.in_scenario(None)]

    def query(self, statement: str, **parameters: object) -> pd.DataFrame:
        """Rows of banks come with the bank's name in `bank`."""
        key = statement, self.group, *parameters.items()
        if key not in self.answers:
            rows = self.warehouse.query(statement, **parameters)
            self.answers[key] = self.with_names(rows) if "bank_id" in rows else rows
        return self.answers[key].copy(deep=False)

    def latest(self, table: str, where: str = "true") -> str | None:
        """The last quarter, up to the report's, in which the table has such rows."""
        found = self.query(
            f"SELECT max(quarter) AS last FROM {table} WHERE quarter <= $last AND ({where})",
            last=self.quarter,
        )
        return next(iter(found["last"].dropna()), None)

    def rows(
        self,
        table: str,
        quarter: str | None = None,
        *,
        since: str | None = None,
        where: str = "true",
        **parameters: object,
    ) -> pd.DataFrame:
        """The table in a quarter, by default the report's, or from `since` until then."""
        last, order = quarter or self.quarter, ", ".join(TABLES[table].key_names)
        return self.query(
            f"FROM {table} WHERE quarter BETWEEN $first AND $last AND ({where}) ORDER BY {order}",
            first=since or last,
            last=last,
            **parameters,
        )

    @property
    @once
    def names(self) -> pd.Series:
        """By id, of all the study's banks or of the group's."""
        banks = self.warehouse.query("FROM banks ORDER BY bank_id")
        names = bank_names(banks)
        return names[(banks["group"] == self.group).to_numpy()] if self.group else names

    @property
    @once
    def _name_by_id(self) -> dict[str, str]:
        return dict(zip(self.names.index.tolist(), self.names.tolist(), strict=True))

    def with_names(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With each bank's name in `bank`, or its id if the study does not list it."""
        if self.group:
            rows = rows[among(rows["bank_id"], self.names.index)].reset_index(drop=True)
        places, ids = rows["bank_id"].array.factorize()
        known = self._name_by_id
        names = pd.array([known.get(each, each) for each in ids.tolist()], dtype="str")
        return rows.assign(bank=names.take(places, allow_fill=True))

    @property
    @once
    def facts(self) -> pd.DataFrame:
        """By bank: its group, the days of its last filing and share price, and the day that it failed."""
        rows = self.query(sql.text("bank_facts"), last=self.quarter, day=last_day(self.quarter))
        return rows.set_index("bank_id")

    @property
    @once
    def total_assets(self) -> pd.Series:
        """By bank, at the quarter's end."""
        return self.rows("quarter_end_balances").set_index("bank_id")["total_assets"]

    @property
    @once
    def equity(self) -> pd.DataFrame:
        """By living bank: its book equity, and that after losses on securities. A bank that is on no watch
        list and whose last filing is older than most has usually been bought, and is left out."""
        books, banks = self.rows("quarter_end_balances").set_index("bank_id"), self.whole.facts
        is_current = banks["filed_on"] >= banks["filed_on"].quantile(0.5, interpolation="lower")
        kept = banks["failed_on"].isna() & (is_current | among(banks.index, self.watch_list["bank_id"]))
        books = books[among(books.index, banks.index[kept])]
        return books[["bank", "total_assets", "book_equity"]].join(marked_equity(books))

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
    def runs(self) -> pd.DataFrame:
        """Each bank's deposit run at market yields, with its marks and its filing, weakest first."""
        return self.query(sql.text("runs_at_market_yields"), quarter=self.quarter)

    @property
    def rate_totals(self) -> pd.DataFrame:
        return self.query(sql.text("rate_totals"), last=self.quarter, group=self.group)

    @property
    @once
    def scores(self) -> pd.DataFrame:
        """The banks that have a failure score, weakest first, with their assets."""
        rows = self.rows("failure_scores").query("status == 'ok'").sort_values(["rank", "bank_id"])
        return rows.assign(total_assets=self.total_assets.reindex(rows["bank_id"]).to_numpy(dtype=float))

    @property
    def leverage(self) -> pd.DataFrame:
        """The lowest leverage ratio of each bank without RWA, in the scenario if it has them."""
        return self.query(
            sql.text("leverage_outcomes"),
            last=self.quarter,
            scenario=self.scenario,
            basis=self.study.settings.loan_classes.basis,
        )

    def large_among(self, banks: pd.DataFrame) -> pd.DataFrame:
        """Those with assets over 10 billion, where many smaller ones would hide them. Otherwise no rows."""
        million = self.study.settings.section(Money).model_dump()["millions"]
        is_large = banks["total_assets"] > _LARGE_MILLIONS * million
        return banks[is_large & ((~is_large).sum() > MOST_BANKS)]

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
        """The solvency add-on's measure or, if that has no values so far, one that needs less."""
        chosen, ends = self.study.settings.solvency_addon.measure, self.whole.quarter_ends
        known = set(ends.loc[ends["distance"].notna(), "measure"].unique())
        return next(
            (each for each in (chosen, "inverse_volatility", "market_solvency") if each in known), chosen
        )

    @property
    def distance_name(self) -> str:
        return in_a_sentence(self.measure)

    @property
    @once
    def jump_off(self) -> str | None:
        """Of the latest stress test. Rolled scenarios count only if they give some bank a path."""
        own = "quarter NOT IN (SELECT quarter FROM scenarios WHERE rolled_from IS NOT NULL)"
        return self.latest("stressed_cet1_paths", f"cet1_ratio_pct IS NOT NULL OR {own}")

    @property
    def rolled_from(self) -> str | None:
        """The jump-off whose moves that test has, unless they are its own."""
        return next(iter(self.rows("scenarios", self.jump_off)["rolled_from"].dropna()), None)

    @property
    @once
    def scenarios(self) -> list[str]:
        """Those of that test, the harshest first."""
        return list(self.query(sql.text("scenarios_by_harshness"), quarter=self.jump_off or "")["scenario"])

    @property
    def scenario(self) -> str | None:
        return self.chosen_scenario or next(iter(self.scenarios), None)

    @property
    def test_name(self) -> str:
        return f"{words(self.scenario or '')} scenario from {self.jump_off}"

    @property
    @once_per_scenario
    def headline(self) -> pd.DataFrame:
        """Each bank's lowest CET1 ratio in the scenario, with its parts. No rows without a test."""
        return self.with_names(bank_outcomes(self.study, self.warehouse, self.jump_off, self.scenario))

    @property
    @once_per_scenario
    def tested(self) -> pd.DataFrame:
        """Of those, the banks that have a figure."""
        return self.headline.dropna(subset="lowest_pct")

    @property
    @once_per_scenario
    def method(self) -> str | None:
        """The headline funding add-on, if any could be computed."""
        return next(iter(self.whole.headline["method"].dropna()), None)

    @property
    @once_per_scenario
    def joint(self) -> pd.DataFrame:
        """By step, the tested banks' joint CET1 ratio and its parts."""
        return joint_path(self.study, self.warehouse, self.jump_off, self.scenario, self.method, self.group)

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
    def outcomes(self) -> pd.DataFrame:
        """The test's summary in every scenario, for each add-on that some bank has."""
        rows = as_they_stand(self.rows("stress_summary", self.jump_off), ["scenario", "method"])
        rows = rows.fillna({"capital_shortfall": rows["capital_shortfall_before"]})
        return rows.assign(no_estimate=is_no_estimate(rows))

    @once_per_scenario
    def outcomes_by(self, method: str | None) -> pd.DataFrame:
        """By bank, those of the scenario for the banks that have this add-on, the lowest first."""
        rows = self.outcomes
        rows = rows[(rows["scenario"] == self.scenario) & (rows["method"] == method)]
        return rows.dropna(subset="cet1_effect_bp").set_index("bank_id").sort_values("cet1_min_after_pct")

    @property
    def money(self) -> str:
        settings = self.study.settings
        if settings.money_unit == "units":
            return settings.currency or "currency units"
        return settings.money_in_words

    def amount(self, value: float) -> str:
        """Such as `EUR 1,250 million`."""
        unit, currency = self.study.settings.money_unit, self.study.settings.currency
        size = unit.removesuffix("s") if unit != "units" else "" if currency else "currency units"
        return " ".join(filter(None, (currency, number(value, money_digits([value])), size)))


def only_the(shown: int, total: int, which: str) -> str:
    """For the caption of a chart that leaves banks out."""
    return f" Shown: the {shown:,} {which} of {total:,} banks." if shown < total else ""


def on_few_banks(rows: pd.DataFrame) -> str | None:
    """For the caption of a result that takes the study's banks for the system."""
    if (rows["status"] == FEW_BANKS).any():
        return "This takes the study's banks for the banking system, and they are too few for that."
    return None


def filing_dates(modelled: pd.DataFrame) -> str:
    first, last = (f"{day:%Y-%m-%d}" for day in modelled["filed_on"].agg(["min", "max"]))
    return f"filings of {first}" if first == last else f"filings of {first} to {last}"
