"""A deposit run at each step of a scenario, in which credit losses and losses from rates meet."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stress_assets.models.rates.runs import Waterfall, run_statuses
from stress_assets.models.rates.settings import RateRiskSettings

KEY = ["scenario", "bank_id"]
LOSSES = ["afs_loss", "htm_loss", "loan_loss"]


def capital_changes(cet1_paths: pd.DataFrame, leverage_paths: pd.DataFrame) -> pd.DataFrame:
    """By scenario, bank and step, the `capital_change` since the jump-off: in CET1 capital or, for a bank
    without a path of that, in Tier 1. The rows are in the order of their steps."""
    paths = cet1_paths.dropna(subset="cet1_ratio_pct")
    first_rwa = paths.groupby(KEY)["rwa"].transform("first")
    # The top-down model gives a negative capital over the starting RWA.
    rwa = paths["rwa"].mask((paths["source"] == "top_down") & (paths["cet1_ratio_pct"] < 0), first_rwa)
    rows = pd.concat(
        [
            paths[[*KEY, "step"]].assign(capital=paths["cet1_ratio_pct"] * rwa / 100, turn=0),
            leverage_paths[[*KEY, "step"]].assign(capital=leverage_paths["tier1_capital"], turn=1),
        ],
        ignore_index=True,
    )
    first = rows.groupby(KEY)[["capital", "turn"]].transform("first")
    changes = rows[[*KEY, "step"]].assign(capital_change=rows["capital"] - first["capital"])
    return changes[rows["turn"] == first["turn"]]


def waterfall(books: pd.DataFrame, steps: pd.DataFrame, settings: RateRiskSettings) -> Waterfall:
    """The path's capital holds whatever loss on securities counts in it, so none is booked again."""
    capital = books["tier1_capital"].to_numpy() + steps["capital_change"].to_numpy()
    return replace(Waterfall.of(books, steps, settings), capital=capital)


def scenario_runs(
    books: pd.DataFrame, changes: pd.DataFrame, rate_paths: pd.DataFrame, settings: RateRiskSettings
) -> pd.DataFrame:
    """Rows of `scenario_runs`, from the `RateBooks.items`, the `capital_changes` and one basis's rows of
    `rate_paths`. A bank without a run has step 0 alone, with the cause."""
    rows = changes[changes["step"] <= settings.run_steps].merge(
        rate_paths[[*KEY, "step", *LOSSES, "status"]], how="left", on=[*KEY, "step"]
    )
    rows = rows[(rows["step"] == 0) | (rows["status"] == "ok")].reset_index(drop=True)
    own = books.reindex(rows["bank_id"]).reset_index(drop=True)
    so_far = rows["status"].fillna("no_rates").mask(own["period_end"].isna(), "missing_items")
    so_far = so_far.mask((so_far == "ok") & own["tier1_capital"].isna(), "no_tier1")
    run = waterfall(own, rows, settings)
    status = run_statuses(run.runnable, so_far)
    values = {
        "capital_before_pct": 100 * run.capital / run.total_assets,
        "realised_loss": run.realised_loss(settings.run_pct),
        "capital_after_pct": run.capital_pct(settings.run_pct),
    }
    found = rows[[*KEY, "step"]].assign(
        status=status, **{name: np.where(status == "ok", each, np.nan) for name, each in values.items()}
    )
    return found[(status == "ok") | (found["step"] == 0)]


def lowest_after_a_run(runs: pd.DataFrame, failure_pct: float) -> pd.DataFrame:
    """By scenario and bank, its figure: the lowest capital after a run, at the first step that has it."""
    lowest = runs.sort_values(["capital_after_pct", "step"]).drop_duplicates(KEY).set_index(KEY)
    capital = lowest["capital_after_pct"]
    return pd.DataFrame(
        {
            "run_capital_pct": capital,
            "run_step": lowest["step"].where(capital.notna()),
            "fails_in_run": (capital <= failure_pct).astype("boolean").mask(capital.isna()),
            "run_status": lowest["status"],
        }
    )
