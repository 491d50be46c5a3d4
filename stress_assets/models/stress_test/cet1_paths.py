"""Quarterly CET1 paths from what a stress test publishes."""

from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from stress_assets.models.arrays import Floats
from stress_assets.models.section import Section

DISCLOSURE_STEPS = 9
PATH = ["scenario", "bank_id"]
PUBLISHED = ("projection", "disclosure")
NEVER_PASSED_OVER = ("no_start", "incomplete_result")
"""Statuses of a published result that no other source replaces, or the user's own figures would vanish."""


class PathSettings(Section):
    """The stressed CET1 paths."""

    imputation: Literal["anchored", "severity"] = "anchored"
    """How a disclosure becomes a path: through start, minimum and end, or with the macro scenario."""
    prefer: Literal["disclosure", "loan_classes"] = "disclosure"
    """Whether a disclosure or the loan-class model gives the path of a bank that has both. A projection comes
    before either."""
    model: str = "auto"
    """`top_down`, `loan_classes` or a plug-in's model for all banks. With `auto`, large US banks with loan
    books take the loan-class model, and all others the top-down model."""
    trough_step: int = Field(4, ge=1, le=8)
    """`anchored`: the step of the minimum, for a bank that recovers from it."""
    payout_share: float = Field(0.4, ge=0, le=1)
    """`top_down`: the share of the profit after tax that is paid out."""


def _interpolate(projection: pd.DataFrame) -> pd.DataFrame:
    given = projection["step"].to_numpy()
    steps = np.arange(given[-1] + 1)
    if given[0] != 0 or len(given) < 2:
        return pd.DataFrame({"step": steps, "status": "no_start" if given[0] else "no_projection"})
    income = np.repeat(projection["net_income"].to_numpy()[1:] / np.diff(given), np.diff(given))
    return pd.DataFrame(
        {
            "step": steps,
            "cet1_ratio_pct": np.interp(steps, given, projection["cet1_ratio_pct"]),
            "rwa": np.interp(steps, given, projection["rwa"]),
            "net_income": np.append(np.nan, income),
            "status": "ok",
        }
    )


def from_projections(projections: pd.DataFrame) -> list[pd.DataFrame]:
    """Between the steps given, the ratio and RWA move linearly and net income is spread evenly."""
    return [
        _interpolate(rows).assign(scenario=scenario, bank_id=bank, source="projection")
        for (scenario, bank), rows in projections.sort_values("step").groupby(PATH)
    ]


def incomplete(lost: pd.DataFrame, **published: pd.DataFrame) -> list[pd.DataFrame]:
    """A bank that `lost` a row of its published results to the quarantine gets no path, since that row may be
    its lowest. The quarantine knows no scenario, so this holds in all that the source has."""
    found = [
        pd.DataFrame({"bank_id": lost.loc[lost["table_name"] == f"stress_{source}s", "bank_id"].unique()})
        .merge(rows[["scenario"]].drop_duplicates(), how="cross")
        .assign(step=0, source=source, status="incomplete_result")
        for source, rows in published.items()
    ]
    rows = pd.concat(found).drop_duplicates(PATH)
    return [rows] if len(rows) else []


def shared_start(scenarios: pd.DataFrame) -> pd.Series:
    """The levels of step 0 on which all of a jump-off's scenarios that give them agree."""
    levels = [name for name in scenarios if name.endswith(("_pct", "_index")) and "growth" not in name]
    values = scenarios.loc[scenarios["step"] == 0, levels].to_numpy(dtype=float, na_value=np.nan)
    lowest, highest = (each.reduce(values, initial=np.nan) for each in (np.fmin, np.fmax))
    return pd.Series(lowest, levels)[lowest == highest]


def by_step(scenarios: pd.DataFrame, name: str, macro_at_jump_off: pd.DataFrame) -> pd.DataFrame:
    """A scenario's economy, indexed by step. What its step 0 lacks comes from the macro history, or else from
    the other scenarios."""
    steps = scenarios[scenarios["scenario"] == name].set_index("step")
    start = macro_at_jump_off.set_axis([0] * len(macro_at_jump_off))
    steps = steps.reindex(
        steps.index.union(start.index).sort_values(), columns=steps.columns.union(start.columns, sort=False)
    )
    known = shared_start(scenarios).to_dict() | (start.iloc[0].dropna().to_dict() if len(start) else {})
    if known and 0 not in steps.index:
        steps = steps.reindex(steps.index.union([0]))
    first = steps.loc[0] if known else {}
    return steps.fillna({name: {0: value} for name, value in known.items() if pd.isna(first[name])})


def _severity_levels(macro: pd.DataFrame) -> Floats:
    macro = macro.reindex(range(DISCLOSURE_STEPS + 1))
    return np.array([macro["unemployment_pct"], -np.log(macro["house_price_index"])], dtype=float)


def severity(macro: pd.DataFrame) -> Floats | None:
    """The share of its trough that a bank has reached at steps 0 to 9 (Bassett and Rappoport 2022).

    It is the mean of the rise in unemployment and the fall in log house prices, each over its largest,
    scaled to peak at 1. A term that never worsens or has gaps is left out; with neither there is none.
    """
    changes = [level - level[0] for level in _severity_levels(macro)]
    terms = [change / change.max() for change in changes if change.max() > 0]
    mean = np.mean(terms, axis=0) if terms else np.zeros(1)
    return mean / mean.max() if mean.max() > 0 else None


def anchored(start: float, minimum: float, end: float, trough_step: int) -> Floats:
    """A path through the disclosed start, minimum and end.

    Trading losses and provisions are booked early, so the ratio falls fastest at first, along a parabola
    that levels off at the trough. Earnings then rebuild it in a straight line. A bank that ends at its
    minimum falls until then, and one whose minimum is above its start is lowest in the first quarter.
    """
    steps = np.arange(DISCLOSURE_STEPS + 1)
    trough = 1 if minimum >= start else DISCLOSURE_STEPS if end == minimum else trough_step
    recovery = np.interp(steps, [trough, DISCLOSURE_STEPS], [minimum, np.fmax(end, minimum)])
    path = np.where(steps < trough, minimum + (start - minimum) * (1 - steps / trough) ** 2, recovery)
    return np.append(start, path[1:])


def from_disclosures(
    disclosures: pd.DataFrame,
    scenarios: pd.DataFrame,
    macro_at_jump_off: pd.DataFrame,
    settings: PathSettings,
) -> list[pd.DataFrame]:
    """Paths at constant RWA. Where a scenario has no severity, they are anchored and their status says so."""
    paths = []
    for scenario, banks in disclosures.groupby("scenario"):
        share, status = None, "ok"
        if settings.imputation == "severity":
            macro = by_step(scenarios, scenario, macro_at_jump_off)
            share, missing = severity(macro), np.isnan(_severity_levels(macro))
            has_gap = (missing.any(axis=1) & ~missing[:, 1:].all(axis=1)).any()
            status = "anchored_instead" if share is None else "macro_gap" if has_gap else "ok"
        for bank in banks.itertuples():
            start, minimum = bank.cet1_start_pct, bank.cet1_min_pct
            path = {
                "scenario": scenario,
                "bank_id": bank.bank_id,
                "step": range(DISCLOSURE_STEPS + 1),
                "cet1_ratio_pct": anchored(start, minimum, bank.cet1_end_pct, settings.trough_step)
                if share is None
                else start - (start - minimum) * share,
                "rwa": bank.rwa,
                "source": "disclosure",
                "imputation": "anchored" if share is None else "severity",
                "status": status,
            }
            paths.append(pd.DataFrame(path))
    return paths


def first_in_turn(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Each scenario and bank's rows from the first part that has any."""
    if not (filled := [part.assign(turn=turn) for turn, part in enumerate(parts) if len(part)]):
        return pd.DataFrame()
    rows = pd.concat(filled)
    first = rows.groupby(PATH)["turn"].transform("min")
    return rows[rows["turn"].to_numpy() == first.to_numpy()].drop(columns="turn")


def first_available(paths: list[pd.DataFrame]) -> pd.DataFrame:
    """For each scenario and bank the first path that could be computed, else the first that could not.
    A frame may hold several paths of one status."""
    in_turn = sorted(
        paths,
        key=lambda path: "cet1_ratio_pct" not in path and path["status"].iloc[0] not in NEVER_PASSED_OVER,
    )
    return first_in_turn(in_turn)
