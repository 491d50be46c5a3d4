"""Each bank's one figure from a scenario, and the capital that it lacks."""

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.stress_test.hurdles import hurdles_pct, own_ratio_pct
from stress_assets.models.stress_test.scenario_paths import BASELINE, by_bank_and_step

KEY = ["scenario", "bank_id"]
PARTS = ("scenario_part", "funding_part", "fire_sale_part", "interbank_part")
OF_SCENARIO_PART = ("rate_part", "economy_part")
LEAST_BUFFER_PCT = 2.5
_BUFFERED = ("disclosure", "loan_classes", "adjusted")


def _later(values: Floats) -> Floats:
    """The jump-off does not count, and nor does a step that a path lacks."""
    return np.where(np.isnan(values) | (np.arange(values.shape[1]) == 0), np.inf, values)


def exhausted_step(ratio_pct: Floats) -> Floats:
    """The first at which a bank's ratio is 0 or less, or NaN. Arrays are by bank and step."""
    gone = _later(ratio_pct) <= 0
    return np.where(gone.any(axis=1), gone.argmax(axis=1), np.nan)


def lowest_step(ratio_pct: Floats) -> np.ndarray:
    """A bank is followed until its capital is exhausted. Later ratios describe no living bank."""
    gone = exhausted_step(ratio_pct)
    return np.where(np.isnan(gone), _later(ratio_pct).argmin(axis=1), gone).astype(int)


def shortfall(ratio_pct: Floats, rwa: Floats, floor_pct: Floats) -> Floats:
    """The largest (floor − ratio)·RWA/100 in any step, and at least 0. NaN without a floor."""
    room = _later((ratio_pct - floor_pct[:, None]) * rwa / 100).min(axis=1)
    return np.where(np.isnan(floor_pct), np.nan, np.maximum(0 - room, 0))


def stress_buffer_pct(fall_pct: pd.Series, dividends: pd.Series, rwa: pd.Series) -> pd.Series:
    """The Federal Reserve's stress capital buffer, with a typical quarter's common dividends for the
    planned."""
    return (fall_pct + 100 * 4 * dividends / rwa).clip(lower=LEAST_BUFFER_PCT)


def lowest_ratios(
    steps: pd.DataFrame, requirements: pd.DataFrame, least_hurdle_pct: float, failure_pct: float
) -> pd.DataFrame:
    """A row for each bank of one scenario's `outcome_paths`, the weakest first."""
    start = steps[steps["step"] == 0].set_index("bank_id")
    banks, each = start.index, np.arange(len(start))
    ratio, rwa, with_feedback, *parts = by_bank_and_step(
        steps,
        ("cet1_ratio_pct", "rwa", "with_feedback_pct", *PARTS, *OF_SCENARIO_PART),
        banks,
        steps["step"].max() + 1,
    )
    funding, fire_sale, interbank = parts[1:4]
    low, last = lowest_step(ratio), (~np.isnan(ratio)).sum(axis=1) - 1
    hurdle = hurdles_pct(requirements, banks, least_hurdle_pct)
    required = own_ratio_pct(requirements, "cet1_requirement_pct", banks)
    # Taken off the ratio and not added to the start, so that a bank without them has the very same figure.
    with_funding = ratio - np.nansum([fire_sale, interbank], axis=0)
    alone = with_funding - np.nan_to_num(funding)
    stages = {"scenario": alone, "funding": with_funding, "spillovers": ratio}
    least = {name: _later(ratios).min(axis=1) for name, ratios in stages.items()}
    breached_by = np.select([pct < hurdle for pct in least.values()], list(least), "")
    rows = start[["scenario", "method", "rwa", "funding_unsettled", "feedback_no_estimate"]].assign(
        cet1_start_pct=ratio[:, 0],
        lowest_pct=ratio[each, low],
        lowest_step=low,
        **{name: part[each, low] for name, part in zip((*PARTS, *OF_SCENARIO_PART), parts, strict=True)},
        hurdle_pct=hurdle,
        capital_shortfall=shortfall(ratio, rwa, hurdle),
        breached_by=pd.Series(breached_by, banks).where(breached_by != ""),
        exhausted_step=exhausted_step(ratio),
        fails=least["spillovers"] <= failure_pct,
        requirement_pct=required,
        buffer_shortfall=shortfall(ratio, rwa, required),
        cet1_min_pct=least["scenario"],
        lowest_with_funding_pct=np.where(np.isnan(funding[:, 0]), np.nan, least["funding"]),
        lowest_with_feedback_pct=with_feedback[each, lowest_step(with_feedback)],
        last_step=last,
        fire_sale_by_end=0 - fire_sale[each, last],
        interbank_by_end=0 - interbank[each, last],
    )
    # By the capital that they lack, so that size counts, and then by their room above the hurdle.
    order = np.lexsort([rows["lowest_pct"] - hurdle, -rows["capital_shortfall"]])
    return rows.iloc[order].assign(test_rank=each + 1).reset_index()


def lowest_leverage(steps: pd.DataFrame) -> pd.DataFrame:
    """By scenario and bank, from the rows of `leverage_paths` that lead."""
    start, later = steps[steps["step"] == 0].set_index(KEY), steps[steps["step"] > 0]
    by_bank = later.groupby(KEY)
    return pd.DataFrame(
        {
            "leverage_start_pct": start["leverage_ratio_pct"],
            "lowest_leverage_pct": by_bank["leverage_ratio_pct"].min(),
            "leverage_exhausted_step": later[later["leverage_ratio_pct"] <= 0].groupby(KEY)["step"].min(),
            "leverage_shortfall": by_bank["capital_shortfall"].max(),
            "total_assets": start["total_assets"],
            "leverage_source": start["source"],
            "leverage_rates": start["rates_status"],
        },
        start.index,
    )


def scenario_ranks(rows: pd.DataFrame) -> pd.Series:
    """By scenario. The banks' fall in the scenario alone counts by their size, and the baseline comes
    last."""

    def mean_fall(start: str, lowest: str, size: str) -> pd.Series:
        sums = rows.assign(lost=(rows[start] - rows[lowest]) * rows[size]).groupby("scenario")
        return sums["lost"].sum(min_count=1) / sums[size].sum(min_count=1)

    falls = pd.DataFrame(
        {
            "cet1": mean_fall("cet1_start_pct", "cet1_min_pct", "rwa"),
            "leverage": mean_fall("leverage_start_pct", "lowest_leverage_pct", "total_assets"),
        }
    )
    order = falls.assign(stressed=falls.index != BASELINE).sort_values(
        ["stressed", "cet1", "leverage"], ascending=False
    )
    return pd.Series(np.arange(len(order)) + 1, order.index)


def bank_outcomes(
    starts: pd.DataFrame, lowest: pd.DataFrame, leverage: pd.DataFrame, dividends: pd.Series
) -> pd.DataFrame:
    """The rows of `bank_outcomes`. `starts` has the `source` and `status` of every path, computed or not,
    `lowest` the rows of `lowest_ratios`, and `dividends` each bank's in a typical quarter."""
    rows = (
        starts.set_index(KEY)[["source", "status", "rates_status"]].join(leverage, how="outer").reset_index()
    )
    rows = rows.merge(lowest, how="left", on=KEY)
    buffer = stress_buffer_pct(
        rows["cet1_start_pct"] - rows["cet1_min_pct"], rows["bank_id"].map(dividends), rows["rwa"]
    )
    on_leverage = rows["lowest_pct"].isna() & rows["lowest_leverage_pct"].notna()
    return rows.assign(
        source=rows["source"].mask(on_leverage, rows["leverage_source"]),
        rates_status=rows["rates_status"].mask(on_leverage, rows["leverage_rates"]),
        status=rows["status"].mask(on_leverage, "on_leverage"),
        stress_buffer_pct=buffer.where(rows["source"].isin(_BUFFERED)),
        scenario_rank=rows["scenario"].map(scenario_ranks(rows)),
    ).drop(columns=["total_assets", "leverage_source", "leverage_rates"])
