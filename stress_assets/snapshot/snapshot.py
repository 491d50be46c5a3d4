"""The stored rows that one quarter's report or explanation draws on."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from stress_assets import sql
from stress_assets.models.labels import among
from stress_assets.pipeline.remarks import bank_names
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.warehouse import Warehouse
from stress_assets.settings import Money
from stress_assets.snapshot.answers import once, once_per_scenario
from stress_assets.snapshot.groups import groups_of, memberships
from stress_assets.snapshot.notes import with_notes
from stress_assets.snapshot.unpublished import stored_or_derived
from stress_assets.study import Study
from stress_assets.tables import TABLES
from stress_assets.text.quarters import last_day
from stress_assets.text.wording import words


@dataclass(frozen=True, eq=False)
class Snapshot:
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
    answers: dict[Any, Any] = field(default_factory=dict, repr=False)
    """What has been read or worked out. The snapshots of other scenarios and of all banks share it."""

    @property
    def whole(self) -> Self:
        """The snapshot of all the study's banks, for ranks and for what concerns the system."""
        return replace(self, group=None)

    def in_scenario(self, scenario: str | None) -> Self:
        return replace(self, chosen_scenario=scenario)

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
        if not self.group:
            return bank_names(self.warehouse.query("FROM banks ORDER BY bank_id"))
        members = self.whole.memberships
        kind, label = next(each for each in groups_of(members) if str(each) == self.group)
        return self.whole.names[members[kind] == label]

    @property
    @once
    def memberships(self) -> pd.DataFrame:
        """By bank, its own group, its country, its state and its size."""
        million = self.study.settings.section(Money).model_dump()["millions"]
        return memberships(self.query("FROM banks ORDER BY bank_id"), self.total_assets, million)

    @property
    def members(self) -> tuple[str, ...] | None:
        """The group's banks, for a query that adds banks up."""
        return tuple(self.names.index) if self.group else None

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

    @once
    def conclusions(self, table: str, quarter: str | None) -> pd.DataFrame:
        """A table of that stage in one quarter, with the banks' names."""
        if self.group:
            return self.with_names(self.whole.conclusions(table, quarter))
        when = quarter or "0000Q1"
        return self.with_names(
            stored_or_derived(self.warehouse, self.ledger, self.study.settings, table, when, when)
        )

    @property
    @once
    def _tests(self) -> pd.DataFrame:
        """A row for each scenario of the latest stress test, the harshest first."""
        rows = self.whole.conclusions("attention_list", self.quarter)
        return rows.drop_duplicates("scenario").dropna(subset="jump_off").sort_values("scenario_rank")

    @property
    @once
    def jump_off(self) -> str | None:
        return next(iter(self._tests["jump_off"]), None)

    @property
    @once
    def scenarios(self) -> list[str]:
        return list(self._tests["scenario"])

    @property
    def scenario(self) -> str | None:
        return self.chosen_scenario or next(iter(self.scenarios), None)

    @property
    def test_name(self) -> str:
        return f"{words(self.scenario or '')} scenario from {self.jump_off}"

    @property
    @once
    def unanswered(self) -> pd.DataFrame:
        """The scenarios in which no bank gets a path, from that test's jump-off on, with what each
        `lacks`."""
        return self.rows("scenario_effects", since=self.jump_off or "0000Q1", where="lacks IS NOT NULL")

    @property
    @once_per_scenario
    def attention(self) -> pd.DataFrame:
        """By bank, the scenario's rows of `attention_list` in their order. Ranks are among all banks."""
        rows = self.conclusions("attention_list", self.quarter)
        rows = rows[rows["scenario"] == self.scenario] if self.scenario else rows
        flags = dict.fromkeys(rows.select_dtypes("boolean"), bool)
        ranks = dict.fromkeys(rows.filter(like="_rank"), float)
        rows = rows.fillna({name: False for name in flags if rows[name].hasnans})
        return rows.astype(flags | ranks).sort_values("place").set_index("bank_id")

    @property
    @once
    def equity(self) -> pd.DataFrame:
        """By bank whose equity counts: that on its books, and that after losses on securities."""
        columns = ["bank", "total_assets", "book_equity", "marked_equity", "marked_equity_to_uninsured"]
        return self.attention[columns].dropna(subset="book_equity").sort_index()

    @property
    @once_per_scenario
    def outcomes(self) -> pd.DataFrame:
        """The scenario's rows of `bank_outcomes`, the weakest first, `with_notes`."""
        rows = self.conclusions("bank_outcomes", self.jump_off)
        details = self.warehouse.query(
            sql.text("outcome_details"),
            quarter=self.jump_off or "",
            scenario=self.scenario or "",
            method=self.method,
            basis=self.study.settings.loan_classes.basis,
        )
        rows = rows[rows["scenario"] == self.scenario].sort_values(["test_rank", "bank_id"])
        return with_notes(rows.merge(details, how="left", on="bank_id"))

    @property
    @once_per_scenario
    def tested(self) -> pd.DataFrame:
        """Of those, the banks that have a CET1 ratio."""
        rows = self.outcomes.dropna(subset="lowest_pct")
        return rows.astype(dict.fromkeys(("funding_unsettled", "feedback_no_estimate", "fails"), bool))

    @property
    @once_per_scenario
    def leverage(self) -> pd.DataFrame:
        """Of those, the banks that are tested on the leverage ratio, the weakest first."""
        rows = self.outcomes.dropna(subset="lowest_leverage_pct")
        return rows.sort_values(["leverage_shortfall", "lowest_leverage_pct"], ascending=[False, True])

    @property
    @once_per_scenario
    def method(self) -> str | None:
        """The headline funding add-on, if any could be computed."""
        rows = self.whole.conclusions("bank_outcomes", self.jump_off)
        return next(iter(rows.loc[rows["scenario"] == self.scenario, "method"].dropna()), None)

    @property
    def runs(self) -> pd.DataFrame:
        """Each bank's deposit run at market yields, with its marks and its filing, weakest first."""
        return self.query(sql.text("runs_at_market_yields"), quarter=self.quarter)

    @property
    @once
    def scores(self) -> pd.DataFrame:
        """The banks that have a failure score, weakest first, with their assets."""
        rows = self.rows("failure_scores").query("status == 'ok'").sort_values(["rank", "bank_id"])
        return rows.assign(total_assets=self.total_assets.reindex(rows["bank_id"]).to_numpy(dtype=float))

    @property
    def money(self) -> str:
        settings = self.study.settings
        if settings.money_unit == "units":
            return settings.currency or "currency units"
        return settings.money_in_words

    def amount(self, value: float) -> str:
        return self.study.settings.amount(value)
