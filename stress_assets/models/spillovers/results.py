"""The spillovers of one scenario, as rows."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.spillovers import sizes
from stress_assets.models.spillovers.claims import largest_first, owed
from stress_assets.models.spillovers.fixed_point import Funding, Spillover, System
from stress_assets.models.spillovers.single_failures import impacts
from stress_assets.models.spillovers.system import ScenarioSystem
from stress_assets.models.stress_test.addon import Addon
from stress_assets.models.stress_test.feedback import FeedbackAddon

NONE = "none"
LEADING = ("rollover", "macroprudential", NONE)
VARIANTS: dict[str, dict[str, object]] = {
    "low_impact": {"impact_multiple": 1.5},
    "high_impact": {"impact_multiple": 15.0},
    "concentrated": {"network": "concentrated"},
    "early_failure": {"failure_pct": 4.5},
}
_ALONE = ("funding_alone_bp", "fire_sale_alone_bp")


class _Method(NamedTuple):
    """A funding method as the loop takes it."""

    name: str
    funding: Funding | None
    has_it: Flags
    addon: Addon | None = None


def _methods(case: ScenarioSystem, addons: Iterable[Addon]) -> Iterator[_Method]:
    """Each that some bank has, with those banks. Low capital is another scenario, and takes no part."""
    yield _Method(NONE, None, np.ones(len(case.banks), dtype=bool))
    for addon in addons:
        if addon.paths.scenario == case.paths.scenario and not addon.method.endswith("low_capital"):
            funding, has_it = case.funding(addon)
            if has_it.any():
                yield _Method(addon.method, funding, has_it, addon)


def _no_estimate(
    case: ScenarioSystem, method: _Method, found: Spillover, without_funding: Spillover
) -> Flags:
    """The banks whose funding add-on is no estimate in the loop and, if there are any, those whose other
    losses this more than doubles."""
    passed_on = found.fire_sale + found.interbank
    if isinstance(method.addon, FeedbackAddon):
        own = method.addon.after_loss(case.for_every_bank(passed_on)).no_estimate[case.included]
    elif method.addon:
        flags = (
            method.addon.rows().reindex(columns=["bank_id", "no_estimate"]).groupby("bank_id")["no_estimate"]
        )
        own = flags.any()[case.banks].to_numpy()
    else:
        own = np.zeros(len(case.banks), dtype=bool)
    return own | (own.any() & (passed_on[:, -1] > 2 * without_funding.total[:, -1]))


def _rows(case: ScenarioSystem, found: Spillover, has_funding: Flags, **columns: np.ndarray) -> pd.DataFrame:
    """From arrays by bank and step. Where the loop gave no result, only the single channels stand."""
    status = np.where((case.statuses == "ok") & ~has_funding, "no_funding_addon", case.statuses)
    steps = next(iter(columns.values())).shape[1]
    rows = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    if case.infeasible or not found.converged:
        rows = rows[[name for name in rows if name in ("step", "rwa", "cet1_before_pct", *_ALONE)]]
    status = np.repeat(np.where(found.converged, status, "not_converged"), steps)
    return rows.assign(bank_id=case.banks.repeat(steps), status=status, scenario=case.paths.scenario)


def addons(case: ScenarioSystem, funding_addons: Iterable[Addon]) -> Iterator[pd.DataFrame]:
    system = case.system

    def bp(losses: Floats) -> Floats:
        return 1e4 * losses / system.rwa

    without_funding, nothing = system.solve(), np.zeros(system.rwa.shape)
    fire_alone, interbank_alone = without_funding.fire_sale, without_funding.interbank
    if system.markets and system.network:
        fire_alone = replace(system, claims=None).solve().total
        interbank_alone = replace(system, markets=None).solve().total
    for method in _methods(case, funding_addons):
        funding = method.funding
        found = system.solve(funding) if funding else without_funding
        funding_alone = funding(nothing) if funding else nothing
        total_bp = bp(found.funding) + bp(found.fire_sale) + bp(found.interbank)
        rows = _rows(
            case,
            found,
            method.has_it,
            step=nothing + case.paths.steps,
            funding_bp=bp(found.funding),
            fire_sale_bp=bp(found.fire_sale),
            interbank_bp=bp(found.interbank),
            cet1_effect_bp=total_bp,
            first_round_bp=bp(found.first_round),
            cet1_before_pct=bp(system.capital) / 100,
            cet1_after_pct=(bp(system.capital) - total_bp) / 100,
            rwa=system.rwa,
            sold_pct=100 * found.sold,
            failed=found.failed,
            no_estimate=np.broadcast_to(
                _no_estimate(case, method, found, without_funding)[:, None], nothing.shape
            ),
            funding_alone_bp=bp(funding_alone),
            fire_sale_alone_bp=bp(fire_alone),
            interbank_alone_bp=bp(interbank_alone),
            interaction_bp=total_bp - bp(funding_alone + fire_alone + interbank_alone),
        )
        left_out = case.left_out().assign(scenario=case.paths.scenario, step=0)
        yield pd.concat([rows, left_out]).assign(funding_method=method.name)


def prices(case: ScenarioSystem, published: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """From the shares sold in the scenario's rows of `spillover_addons`."""
    if not (markets := case.system.markets):
        return
    for method, rows in published.dropna(subset="sold_pct").groupby("funding_method"):
        sold = rows.pivot(index="bank_id", columns="step", values="sold_pct").loc[case.banks].to_numpy() / 100
        classes, steps = np.indices((len(case.traded), sold.shape[1])).reshape(2, -1)
        yield pd.DataFrame(
            {
                "asset_class": case.traded.index[classes],
                "step": steps,
                "amount_sold": (markets.holdings.T @ sold).ravel(),
                "discount_pct": 100 * markets.discounts(sold, case.settings).ravel(),
            }
        ).assign(
            scenario=case.paths.scenario,
            funding_method=method,
            no_estimate=rows["no_estimate"].any(),
            status="ok",
        )


def _has_channel(system: System, variant: str) -> bool:
    """Whether the system has the channel that the variant changes."""
    if variant in ("low_impact", "high_impact"):
        return system.markets is not None
    return variant != "concentrated" or system.claims is not None


def sensitivities(
    case: ScenarioSystem, funding_addons: Iterable[Addon], also: Collection[str] = ()
) -> Iterator[pd.DataFrame]:
    """Without funding, with the first of the `LEADING` methods, and with those named by `also`."""
    system, methods = case.system, {each.name: each for each in _methods(case, funding_addons)}
    without_funding = system.solve()
    for method in sorted({NONE, next(name for name in LEADING if name in methods), *also} & methods.keys()):
        _, funding, has_it, _ = methods[method]
        main = system.solve(funding) if funding else without_funding
        runs = {"main": (main, main.total), "first_round": (main, main.first_round)}
        for name, change in VARIANTS.items():
            if name == "concentrated" and case.linked_banks > sizes.MOST_BANKS:
                without_values = pd.DataFrame({"bank_id": case.banks, "status": "too_many_banks"})
                yield without_values.assign(scenario=case.paths.scenario, funding_method=method, variant=name)
                continue
            varied = replace(system, settings=system.settings.model_copy(update=change))
            found = varied.solve(funding) if _has_channel(system, name) else main
            runs[name] = found, found.total
        for name, (found, lost) in runs.items():
            doubtful = _no_estimate(case, methods[method], found, without_funding)
            left = (system.capital - lost)[:, 1:]
            yield _rows(
                case,
                found,
                has_it,
                cet1_effect_bp=1e4 * (lost / system.rwa)[:, -1:],
                cet1_min_after_pct=100 * (left / system.rwa[:, 1:]).min(axis=1, keepdims=True),
                rwa=system.rwa[:, -1:],
                no_estimate=doubtful[:, None],
                failed=(left - system.failure_capital[:, 1:]).min(axis=1, keepdims=True) <= 0
                if name == "first_round"
                else found.failed[:, -1:],
            ).assign(funding_method=method, variant=name)


def default_impacts(case: ScenarioSystem) -> pd.DataFrame:
    """Of every bank, or in a whole banking system of the largest borrowers."""
    rows = pd.DataFrame({"bank_id": case.banks, "status": "infeasible_totals"})
    if case.claims is not None and len(rows):
        failing = np.arange(len(rows))
        if len(rows) > sizes.MOST_BANKS:
            failing = largest_first(owed(case.claims))[: sizes.LARGEST_BORROWERS]
        found = pd.DataFrame(impacts(case.system, failing)._asdict(), index=failing)
        found["fails_anyway"] = replace(case.system, markets=None).solve().failed[failing, -1]
        found["status"] = np.where(found["loss_to_others"].isna(), "not_converged", "ok")
        rows = rows[["bank_id"]].join(found).fillna({"status": "smaller_borrower"})
    return pd.concat([rows, case.left_out()]).assign(scenario=case.paths.scenario)
