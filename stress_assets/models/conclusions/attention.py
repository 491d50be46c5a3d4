"""One list of all banks, from every view that the study has of them.

The views are not blended into a score, since they have caught different failures. A bank stands where its
worst view puts it, so one that a view cannot see is never ranked as safe by that view.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stress_assets.models.labels import among
from stress_assets.models.watch.watch_list import ended_early, marked_equity

NO_SCENARIO = "none"
NAMED_RANKS = 5
GRADES_OF_CONCERN = ("high", "severe")
WATCHED = (
    *("naive_rank", "merton_rank", "run_rank", "score_rank"),
    *("score_pct", "capital_after_pct", "breaking_run_pct"),
)
OF_TESTS = (
    *("cet1_start_pct", "lowest_pct", "capital_shortfall", "funding_unsettled", "test_rank"),
    *("lowest_leverage_pct", "leverage_shortfall", "run_capital_pct", "fails_in_run"),
)
VIEWS = {
    "price": ("distance", "alarm very_low_merton", "weak_by_price weak_by_merton stopped_trading"),
    "filing": ("score_pct", "below_hurdle_now negative_equity securities_exceed_equity high_score", ""),
    "run": (
        "capital_after_pct run_capital_pct",
        "run_can_break fails_in_run",
        "weak_in_run weak_among_large",
    ),
    "shock": ("worst_shock", "bad_loans_uncovered", "below_hurdle_in_shock"),
    "test": (
        "lowest_pct lowest_leverage_pct",
        "below_hurdle below_leverage_hurdle funding_unsettled",
        "weak_in_test",
    ),
}
"""Each view's figures, its warning signs, and its other reasons."""
_SHORTFALLS = ("leverage_shortfall", "shock_shortfall", "provisions_shortfall")
_EQUITY = ["book_equity", "marked_equity", "marked_equity_to_uninsured"]
_LARGE_MILLIONS, _HIDING_BANKS = 10_000, 40
_ROUNDING_PCT = 1e-10


def among_weakest(ranks: pd.Series, second_ranks: pd.Series | None = None) -> pd.Series:
    """Among the five weakest, and in the weakest third. So must any second rank of it be."""
    ranked = ranks.count()
    ranks = ranks if second_ranks is None else ranks.mask(second_ranks > ranks, second_ranks)
    return ranks.astype(float) <= min(NAMED_RANKS, max(ranked / 3, 1 if ranked > 1 else 0))


def is_large(total_assets: pd.Series, million: float) -> pd.Series:
    """Assets over 10 billion, where many smaller banks would hide those that have them."""
    large = total_assets > _LARGE_MILLIONS * million
    return large & ((~large).sum() > _HIDING_BANKS)


def ranking_measure(observations: pd.DataFrame, chosen: str) -> str:
    """The chosen distance or, if no bank has it, one that needs less."""
    known = set(observations.loc[observations["distance"].notna(), "measure"].unique())
    return next((each for each in (chosen, "inverse_volatility", "market_solvency") if each in known), chosen)


def market_view(observations: pd.DataFrame, chosen: str) -> pd.DataFrame:
    """By bank, from the quarter's `funding_observations`."""
    measure = ranking_measure(observations, chosen)
    own = observations[observations["measure"] == measure].set_index("bank_id")
    return pd.DataFrame(
        {"distance": own["distance"], "measure": measure, "stopped": ended_early(own["date"])}
    )


def moves_view(moves: pd.DataFrame, watched: pd.DataFrame, lowest_merton: float) -> pd.DataFrame:
    """By bank, from `market_moves`. Its ranks and its Merton distance count as they are without any rise in
    its share."""
    rows = moves.set_index("bank_id")
    own = rows.reindex(watched.index)
    naive, merton = (
        own[f"{name}_without_rises"]
        .fillna(watched[f"{name}_distance"])
        .where(watched[f"{name}_rank"].notna())
        for name in ("naive", "merton")
    )
    # Without balance sheets, the banks rank by their volatility.
    calm = naive if naive.count() else -rows["vol_without_rises"]
    return pd.DataFrame(
        {
            "alarm_days": rows["alarm_days"].astype(float),
            "calm_rank": calm.rank(method="min"),
            "calm_merton_rank": merton.rank(method="min"),
            "is_very_low": (np.maximum(merton, watched["merton_distance"]) < lowest_merton).astype(float),
        }
    )


def equity_view(books: pd.DataFrame, filed_on: pd.Series, watched: pd.Index) -> pd.DataFrame:
    """By bank. One that is on no watch list, and whose last filing is older than most, has usually been
    bought, and its equity no longer counts."""
    is_current = filed_on.reindex(books.index) >= filed_on.quantile(0.5, interpolation="lower")
    equity = books[["book_equity"]].join(marked_equity(books))
    return books[["total_assets"]].join(equity[is_current | among(books.index, watched)])


def shock_view(tests: pd.DataFrame) -> pd.DataFrame:
    """By bank, from the quarter's `sensitivity_tests`: the shock that leaves it least, what it then
    lacks, and how far it is below its hurdle before any."""
    rows = tests.dropna(subset="capital_shortfall")
    worst = (
        rows.sort_values(["loss", "test"], ascending=False).drop_duplicates("bank_id").set_index("bank_id")
    )
    provided = rows[rows["test"] == "provisioning"].set_index("bank_id")
    return pd.DataFrame(
        {
            "worst_shock": worst["test"],
            "shock_shortfall": worst["capital_shortfall"],
            "points_below_now": worst["hurdle_pct"] - worst["start_pct"],
            "provisions_shortfall": provided["capital_shortfall"].where(provided["loss"] > 0),
        }
    )


def views(
    failed: pd.Series, watched: pd.DataFrame, others: Sequence[pd.DataFrame], million: float
) -> pd.DataFrame:
    """By bank, its figures and ranks from the market and from its filings. `failed` has every bank, and the
    `others` are the four views above."""
    banks, living = failed.index, ~failed
    rows = pd.concat(
        [each.reindex(banks) for each in (watched[list(WATCHED)].astype(float), *others)],
        axis=1,
    )
    rows[_EQUITY] = rows[_EQUITY].where(living, axis=0)
    if rows["naive_rank"].isna().all():
        rows["naive_rank"] = rows["distance"].where(living).rank(method="min")
    grade, in_a_run = watched["grade"].reindex(banks), rows[rows["run_rank"].notna()]
    least_equity = np.fmin(rows["marked_equity"], rows["book_equity"])
    return rows.assign(
        failed=failed,
        grade=grade,
        is_large=is_large(rows["total_assets"], million),
        large_run_rank=in_a_run["run_rank"][is_large(in_a_run["total_assets"], million)].rank(method="min"),
        securities_rank=least_equity.where(least_equity < 0).rank(method="min"),
        # Some bank always has the worst score, which counts only if it is of concern.
        score_rank=rows["score_rank"].where(grade.isin(GRADES_OF_CONCERN)),
    )


def warning_signs(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """What would be wrong with a bank even if all others were worse."""
    return {
        "below_hurdle": rows["capital_shortfall"] > 0,
        "below_leverage_hurdle": rows["leverage_shortfall"] > 0,
        "funding_unsettled": rows["funding_unsettled"] == 1,
        "fails_in_run": rows["fails_in_run"] == 1,
        "alarm": rows["alarm_days"] > 0,
        "very_low_merton": rows["is_very_low"] == 1,
        "below_hurdle_now": rows["points_below_now"] > _ROUNDING_PCT,
        "negative_equity": rows["book_equity"] < 0,
        "securities_exceed_equity": (rows["marked_equity"] < 0) & (rows["book_equity"] >= 0),
        "run_can_break": rows["breaking_run_pct"].notna(),
        "bad_loans_uncovered": rows["provisions_shortfall"] > 0,
        "high_score": rows["grade"].isin(GRADES_OF_CONCERN),
    }


def weaknesses(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """Where a bank stands among the weakest. Some bank always does."""
    return {
        "weak_by_price": among_weakest(rows["naive_rank"], rows["calm_rank"]),
        "weak_by_merton": among_weakest(rows["merton_rank"], rows["calm_merton_rank"]),
        "weak_in_run": among_weakest(rows["run_rank"]),
        "weak_among_large": among_weakest(rows["large_run_rank"]),
        "weak_in_test": among_weakest(rows["test_rank"]) & (rows["lowest_pct"] < rows["cet1_start_pct"]),
    }


def _standing(
    rows: pd.DataFrame, found: dict[str, Any], figures: str, signs: str, weaknesses: str
) -> np.ndarray:
    """In one of the `VIEWS`."""
    living = ~rows["failed"].to_numpy()
    warned, weak = (
        np.any([False * living, *(found[each] for each in names.split())], axis=0)
        for names in (signs, weaknesses)
    )
    judged = np.any([pd.notna(rows[name].array) for name in figures.split()], axis=0) & living
    return np.select([warned, weak, judged], ["warning", "weak", "sound"], "not_judged")


def attention_list(banks: pd.DataFrame, test: pd.DataFrame) -> pd.DataFrame:
    """One scenario's rows of `attention_list`, from the `views` and its rows of `bank_outcomes`, by bank."""
    rows = pd.concat([banks, test[list(OF_TESTS)].astype(float).reindex(banks.index)], axis=1)
    living = ~rows["failed"].to_numpy()
    signs = {name: holds.to_numpy() & living for name, holds in warning_signs(rows).items()}
    weak = {name: holds.to_numpy() & living for name, holds in weaknesses(rows).items()}
    # A share that has just stopped trading may be that of a failed bank, and its last price says little.
    stopped = rows["stopped"].eq(True).to_numpy() & living
    warned = np.any(list(signs.values()), axis=0)
    shocked = (rows["shock_shortfall"] > 0).to_numpy() & living
    flagged = warned | shocked | np.any(list(weak.values()), axis=0)

    tested = rows[["lowest_pct", "lowest_leverage_pct"]].notna().any(axis=1)
    judged = tested | rows[["distance", "score_pct", "capital_after_pct", "worst_shock"]].notna().any(axis=1)
    ranks = ["naive_rank", "merton_rank", "run_rank", "large_run_rank", "test_rank"]
    ranks_of_signs = [
        rows["total_assets"].where(warned & rows["is_large"]).rank(ascending=False, method="min"),
        rows["securities_rank"],
        rows["score_rank"],
        rows["points_below_now"].where(signs["below_hurdle_now"]).rank(ascending=False, method="min"),
        rows["alarm_days"].where(rows["alarm_days"] > 0).rank(ascending=False, method="min"),
        rows["run_capital_pct"].where(rows["fails_in_run"] == 1).rank(method="min"),
        *(rows[name].where(rows[name] > 0).rank(ascending=False, method="min") for name in _SHORTFALLS),
    ]
    counted = rows[ranks].assign(
        naive_rank=rows["naive_rank"].mask(rows["calm_rank"] > rows["naive_rank"], rows["calm_rank"]),
        merton_rank=rows["merton_rank"].mask(
            rows["calm_merton_rank"] > rows["merton_rank"], rows["calm_merton_rank"]
        ),
    )
    worst_rank = np.where(living, np.fmin.reduce([*counted.to_numpy().T, *ranks_of_signs]), np.nan)
    leads = warned | weak["weak_among_large"]
    order = np.lexsort([-rows["total_assets"], ~warned, worst_rank, ~leads, ~(flagged | stopped)])

    shown = ["distance", "measure", "score_pct", "grade", "capital_after_pct", "breaking_run_pct"]
    found = {
        name: rows[name]
        for name in (*ranks, *shown, *_EQUITY, "total_assets", "worst_shock", "shock_shortfall")
    }
    found |= (
        signs
        | weak
        | {
            "place": order.argsort() + 1,
            "needs_attention": flagged | stopped,
            "warning_sign": warned,
            "below_hurdle_in_shock": shocked,
            "stopped_trading": stopped,
            "worst_rank": worst_rank,
            "tested": tested,
            "status": np.select([~living, judged | flagged], ["failed", "ok"], "not_assessed"),
        }
    )
    found |= {f"{name}_view": _standing(rows, found, *view) for name, view in VIEWS.items()}
    return pd.DataFrame(found).rename_axis("bank_id").reset_index()
