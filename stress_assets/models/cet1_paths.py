"""Quarterly CET1 paths from what a stress test publishes."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats

DISCLOSURE_STEPS = 9
PATH = ["scenario", "bank_id"]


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


def severity(scenario: pd.DataFrame) -> Floats | None:
    """The share of its trough that a bank has reached at steps 0 to 9 (Bassett and Rappoport 2022).

    It is the mean of the rise in unemployment and the fall in log house prices, each over its largest,
    scaled to peak at 1. A term that never worsens or has gaps is left out; with neither there is none.
    """
    macro = scenario.set_index("step").reindex(range(DISCLOSURE_STEPS + 1))
    levels = (macro["unemployment_pct"].to_numpy(), -np.log(macro["house_price_index"].to_numpy()))
    changes = [level - level[0] for level in levels]
    terms = [change / change.max() for change in changes if change.max() > 0]
    mean = np.mean(terms, axis=0) if terms else np.zeros(1)
    return mean / mean.max() if mean.max() > 0 else None


def from_disclosures(disclosures: pd.DataFrame, scenarios: pd.DataFrame) -> list[pd.DataFrame]:
    """Paths through the disclosed start and minimum, at constant RWA."""
    paths = []
    for scenario, banks in disclosures.groupby("scenario"):
        share = severity(scenarios[scenarios["scenario"] == scenario])
        for bank in banks.itertuples():
            path = pd.DataFrame({"step": range(DISCLOSURE_STEPS + 1), "rwa": bank.rwa, "status": "no_macro"})
            if share is not None:
                ratio = bank.cet1_start_pct - (bank.cet1_start_pct - bank.cet1_min_pct) * share
                path = path.assign(cet1_ratio_pct=ratio, imputation="severity", status="ok")
            paths.append(path.assign(scenario=scenario, bank_id=bank.bank_id, source="disclosure"))
    return paths


def first_available(paths: list[pd.DataFrame]) -> pd.DataFrame:
    """For each scenario and bank the first path that could be computed, else the first that could not."""
    chosen: dict[tuple[str, ...], pd.DataFrame] = {}
    for path in sorted(paths, key=lambda path: path["status"].iloc[0] != "ok"):
        chosen.setdefault(tuple(path[column].iloc[0] for column in PATH), path)
    return pd.concat(chosen.values()) if chosen else pd.DataFrame()
