"""Which model each bank takes in a scenario, and the path that follows."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from stress_assets.models.loan_classes.economy import HORIZON
from stress_assets.models.stress_test.adjusting import Adjustment
from stress_assets.models.stress_test.cet1_paths import NEVER_PASSED_OVER, PathSettings
from stress_assets.models.stress_test.economies import EVERYWHERE, Economy
from stress_assets.models.stress_test.new_scenarios import GROWTH
from stress_assets.models.stress_test.path_model import COLUMNS, PathModel, Paths, Start
from stress_assets.models.stress_test.scenario_paths import BASELINE, by_bank_and_step
from stress_assets.models.top_down import severity
from stress_assets.models.top_down.settings import TopDownSettings

Kept = TypeVar("Kept")
UNNAMED = ""
"""A scenario without a name has no published paths and no loss rates, as one that has just been written."""
_NOT_LISTED = ("failed", "stale_filing", "no_rwa")


@dataclass(frozen=True)
class Group:
    """Banks that take one model through one economy, and are adjusted to one published scenario or none."""

    model: str
    economy: Economy
    facts: pd.DataFrame
    """By bank, as the model's `statuses` has them."""
    last_step: int
    country: str = EVERYWHERE
    adjusted_to: str | None = None
    adjustment: Adjustment | None = None


class Chooser:
    def __init__(self, start: Start, models: Sequence[PathModel], published: pd.DataFrame) -> None:
        """`published` has the rows of the jump-off's published paths, computed or not."""
        self.start, self._settings = start, start.settings[PathSettings]
        self._models = [each for each in models if self._settings.model in ("auto", each.name)]
        self.projectors = {each.name: each.prepare(start) for each in self._models}
        self._given = published.reindex(
            columns=published.columns.union(["scenario", "bank_id", "step", "source", "status", *COLUMNS])
        )
        self._trend_pct = start.settings[TopDownSettings].trend_growth_pct
        self._banks = pd.Index(start.balance_sheets["bank_id"].unique()).sort_values()
        self._kept: dict[Hashable, Any] = {}

    def on_leverage(self) -> "Chooser":
        """For the banks that file no RWA."""
        return Chooser(replace(self.start, on_leverage=True), self._models, pd.DataFrame())

    def beside(self, scenario: str, macros: Mapping[str, pd.DataFrame]) -> "Chooser":
        """With one more scenario, whose economy is by country."""
        economies, other = self.start.economies, copy(self)
        added = {(scenario, country.casefold()): macro for country, macro in macros.items()}
        other.start = replace(self.start, economies=replace(economies, macros=economies.macros | added))
        return other

    def _once(self, key: Hashable, work: Callable[..., Kept], *arguments: object) -> Kept:
        """For what all scenarios share."""
        if key not in self._kept:
            self._kept[key] = work(*arguments)
        return self._kept[key]

    def _last_step(self, model: str, banks: pd.Index, economy: Economy) -> int:
        return self.projectors[model].project(banks[:1], economy).ratio_pct.shape[-1] - 1

    def _choices(self, banks: pd.Index, economy: Economy) -> pd.DataFrame:
        """By bank, the first `model` that suits it, with its status. Loss rates come before all."""
        found = [each.statuses(banks, economy).assign(model=name) for name, each in self.projectors.items()]
        rated = [rows[rows["own_loss_rates"]] for rows in found if "own_loss_rates" in rows]
        rows = pd.concat([*rated, *(rows[rows["suits"]] for rows in found[:-1]), found[-1]])
        rows = rows[~rows.index.duplicated()].reindex(banks)
        return rows.assign(own_loss_rates=rows.reindex(columns=["own_loss_rates"]).iloc[:, 0].eq(True))

    def _economies(self, scenario: str) -> Iterator[tuple[str, pd.Index, Economy | None]]:
        for country, banks in self.start.economies.by_country(self._banks):
            yield country, banks, self.start.economies.economy(scenario, country)

    @cached_property
    def published(self) -> pd.DataFrame:
        """Without the disclosures that give way to the loan-class model, if the settings prefer that."""
        rows = self._given
        for scenario in rows["scenario"].unique() if self._settings.prefer == "loan_classes" else ():
            for _, banks, economy in self._economies(scenario):
                if economy:
                    chosen = self._choices(banks, economy).query("model == 'loan_classes' and status == 'ok'")
                    own = (rows["scenario"] == scenario) & rows["bank_id"].isin(chosen.index)
                    rows = rows[
                        ~(own & (rows["source"] == "disclosure") & ~rows["status"].isin(NEVER_PASSED_OVER))
                    ]
        return rows

    @cached_property
    def _computed(self) -> pd.DataFrame:
        return self.published.dropna(subset="cet1_ratio_pct")

    def _published_paths(self, scenario: str, banks: pd.Index, last_step: int) -> Paths:
        rows = self._computed[self._computed["scenario"] == scenario]
        return Paths(*by_bank_and_step(rows, COLUMNS, banks, last_step + 1)[:, None])

    def _can_take(self, model: str, banks: pd.Index, economy: Economy | None, last_step: int) -> bool:
        if not economy or economy.last_step < last_step:
            return False
        return bool((self.projectors[model].statuses(banks, economy)["status"] == "ok").all())

    def _unnamed(self, scenario: str, country: str) -> Economy | None:
        economy = self.start.economies.economy(scenario, country)
        return economy and replace(economy, scenario=UNNAMED)

    def _by_severity(self, country: str) -> list[tuple[str, Economy]]:
        """The published scenarios whose economy the study has, the most severe first."""
        settings, found = self.start.settings[TopDownSettings], []
        for name in self._computed["scenario"].unique():
            if economy := self._unnamed(name, country):
                eventual = severity.severity(severity.drivers(economy, np.zeros(1), settings), settings)
                found.append((np.nan_to_num(eventual).max(initial=0), name != BASELINE, name, economy))
        return [each[2:] for each in sorted(found, key=lambda each: each[:3], reverse=True)]

    def _calm(self, like: Economy) -> Economy:
        """Growth at its trend, and no other change."""
        macro = like.macro.bfill().iloc[[0] * len(like.macro)].set_axis(like.macro.index)
        return Economy(UNNAMED, macro.assign(**{GROWTH[0]: self._trend_pct}))

    def _adjustment(self, group: Group, banks: pd.Index, name: str, economy: Economy) -> Adjustment | None:
        """To the published scenario of this name, if the group's model can take the banks through it."""
        last, projector = group.last_step, self.projectors[group.model]
        if not self._can_take(group.model, banks, economy, last):
            return None
        baseline = self._unnamed(BASELINE, group.country)
        if not baseline or not self._can_take(group.model, banks, baseline, last):
            baseline = self._calm(economy)
        paths = [self._published_paths(each, banks, last) for each in (name, BASELINE)]
        paths += [projector.project(banks, each).until(last) for each in (baseline, economy)]
        return Adjustment(*(each._replace(rate_part=np.nan_to_num(each.rate_part)) for each in paths))

    def _adjusted(self, group: Group) -> Iterator[Group]:
        """The group, split by the published scenario that its banks are adjusted to."""
        left = group.facts
        for name, economy in self._once(("by severity", group.country), self._by_severity, group.country):
            given = self._computed.loc[self._computed["scenario"] == name, "bank_id"].unique()
            if not len(banks := left.index[left.index.isin(given) & ~left["own_loss_rates"]]):
                continue
            key = name, group.model, group.country, group.last_step, tuple(banks)
            if adjustment := self._once(key, self._adjustment, group, banks, name, economy):
                yield replace(group, facts=left.loc[banks], adjusted_to=name, adjustment=adjustment)
                left = left.drop(banks)
        if len(left):
            apart = left.index.isin(self._computed["bank_id"].unique()) & ~left["own_loss_rates"]
            yield replace(group, facts=left.assign(status=left["status"].mask(apart, "not_adjusted")))

    def plan(self, scenario: str, *, as_new: bool = False) -> tuple[list[Group], pd.DataFrame]:
        """The groups of the banks without a published path, and by bank why the others have no model.
        `as_new` takes the scenario as a copy under another name would be taken."""
        given = self.published[(self.published["scenario"] == scenario) & (not as_new)]
        given = given[given["cet1_ratio_pct"].notna() | given["status"].isin(NEVER_PASSED_OVER)]
        groups, without = [], [pd.DataFrame(columns=["status", "lacks", "model"])]
        for country, everyone, economy in self._economies(scenario):
            banks = everyone[~everyone.isin(given["bank_id"].unique())]
            if not economy:
                without.append(pd.DataFrame({"status": "no_driver", "lacks": "rows for its country"}, banks))
                continue
            economy = replace(economy, scenario=UNNAMED if as_new else scenario, trend_pct=self._trend_pct)
            chosen = self._choices(banks, economy)
            without.append(chosen[chosen["status"] != "ok"])
            for model, facts in chosen[chosen["status"] == "ok"].groupby("model"):
                own_length = self._once(
                    (model, economy.last_step), self._last_step, model, facts.index, economy
                )
                groups.append(Group(model, economy, facts, own_length, country))
        lengths = [group.last_step for group in groups]
        if len(self._computed):
            lengths.append(int(self._computed["step"].max()))
        elif any(group.model == "loan_classes" for group in groups):
            lengths.append(HORIZON)
        split = (self._adjusted(replace(group, last_step=min(lengths))) for group in groups)
        return [group for each in split for group in each], pd.concat(without)

    def paths_of(
        self, group: Group, banks: np.ndarray | None = None, times: np.ndarray | None = None
    ) -> Paths:
        """Of the group's banks at these places, in the scenario at these multiples."""
        places = np.arange(len(group.facts)) if banks is None else banks
        economy = group.economy if times is None else replace(group.economy, times=times)
        paths = (
            self.projectors[group.model].project(group.facts.index[places], economy).until(group.last_step)
        )
        return group.adjustment.of(places, group.last_step).applied(paths) if group.adjustment else paths

    def _rows(self, group: Group) -> pd.DataFrame:
        paths = self.paths_of(group)
        bank, step = np.nonzero(~np.isnan(paths.ratio_pct[0]))
        facts = group.facts.filter(
            ["status", "model", "own_loss_rates", "outside_calibration", "rates_status"]
        )
        rows = facts.rename_axis("bank_id").reset_index().take(bank)
        return rows.assign(
            step=step,
            source="adjusted" if group.adjustment else group.model,
            adjusted_to=group.adjusted_to,
            **{name: values[0, bank, step] for name, values in zip(COLUMNS, paths, strict=True)},
        )

    def modelled(self, scenario: str) -> pd.DataFrame:
        """Rows of `stressed_cet1_paths`. A supervisor's test is of its own banks, so there a bank without a
        model is not listed. Nor is one that is gone, or is tested on its leverage ratio, beside others."""
        groups, without = self.plan(scenario)
        is_published = (self._computed["scenario"] == scenario).any() or (len(self._computed) and not groups)
        if is_published:
            without = without[without["status"] == "no_loss_rate"]
        elif groups:
            without = without[~without["status"].isin(_NOT_LISTED)]
        failures = without[["status", "lacks"]].assign(step=0, source=without["model"].fillna("top_down"))
        rows = [*map(self._rows, groups), failures.rename_axis("bank_id").reset_index()]
        return pd.concat([each for each in rows if len(each)] or rows).assign(scenario=scenario)
