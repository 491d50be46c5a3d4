"""From prices and books to the distances, SRISK and equity after losses on securities."""

from typing import Any

import numpy as np
import pandas as pd

from stress_assets.models.solvency.distance import MEASURES
from stress_assets.questions.explanation.chain import Chain, figure
from stress_assets.snapshot.notes import in_a_sentence
from stress_assets.tables import TABLES

CALL = "{V} * N({d} + {σ} * sqrt({T})) - {D} * exp(-{r} * {T}) * N({d})"
MERTON = "(ln({V} / {D}) + ({r} - {σ}^2 / 2) * {T}) / ({σ} * sqrt({T}))"


def _equity(chain: Chain, day: Any, days: pd.DataFrame) -> None:
    today = days[days["date"] == day["date"]]
    if today["market_cap"].notna().any():
        chain.work(
            "E, market value",
            day["equity"],
            "{market_cap}",
            market_cap=chain.read("market_data", today, "market_cap"),
        )
        return
    filings = chain.stored("balance_sheets", day["quarter"], "0000Q1").query("period_end <= @day.date")
    counted = [
        (rows.dropna(subset="shares_outstanding")[key].max(), table, rows)
        for table, rows, key in (("market_data", days, "date"), ("balance_sheets", filings, "period_end"))
        if rows["shares_outstanding"].notna().any()
    ]
    when, table, rows = max(counted, key=lambda each: each[0])
    terms = {
        "price": chain.read("market_data", today, "price"),
        "shares": chain.read(table, rows, "shares_outstanding"),
    }
    splits = days.loc[days["date"] > when, "split_ratio"].prod()
    chain.work(
        "E, market value", day["equity"], "{price} * {shares} * {splits_since}", splits_since=splits, **terms
    )


def _volatility(chain: Chain, day: Any, days: pd.DataFrame) -> None:
    window = chain.snapshot.study.settings.panel.volatility_window
    returns = chain.stored("daily_panel", day["quarter"], "0000Q1").dropna(subset="log_return")
    returns = returns[returns["date"] <= day["date"]].tail(window)
    source = f"from {', '.join(returns['return_source'].unique())}: " + chain.place(
        "market_data", days[days["date"].isin(returns["date"])]
    )
    total = chain.given(f"sum of {len(returns)} daily log returns", returns["log_return"].sum(), source)
    squares = chain.given("sum of their squares", (returns["log_return"] ** 2).sum(), "the same")
    formula = "sqrt(252 * ({squares} - {sum}^2 / {n}) / ({n} - 1))"
    chain.work("σE, its volatility", day["equity_vol"], formula, squares=squares, sum=total, n=len(returns))


def position(chain: Chain, day: Any) -> dict[str, float]:
    """E, D, σE and r on a day of the panel that is the bank's last in its quarter."""
    quarter, date = day["quarter"], day["date"]
    days = chain.stored("market_data", quarter, "0000Q1").query("date <= @date")
    if pd.notna(day["equity"]):
        _equity(chain, day, days)
    if pd.notna(day["liabilities"]):
        books = {name: chain.filed(name, quarter) for name in ("total_assets", "book_equity")}
        chain.work("D, liabilities", day["liabilities"], "{total_assets} - {book_equity}", **books)
    if pd.notna(day["equity_vol"]):
        _volatility(chain, day, days)
    if pd.notna(day["rate_5y_pct"]):
        rates = chain.stored("market_indicators", quarter, "0000Q1")
        rates = rates[rates["date"].between(date - pd.Timedelta(days=45), date)]
        tenor = next(
            name for name in ("rate_5y_pct", "rate_3m_pct", "rate_10y_pct") if rates[name].notna().any()
        )
        chain.work(
            "r, the rate",
            day["rate_5y_pct"] / 100,
            "{rate} / 100",
            rate=chain.read("market_indicators", rates, tenor),
        )
    return {
        "E": day["equity"],
        "D": day["liabilities"],
        "σE": day["equity_vol"],
        "r": day["rate_5y_pct"] / 100,
    }


def merton(chain: Chain, day: Any, known: dict[str, float]) -> dict[str, float]:
    """The terms of Merton's distance, with V and σ shown to reprice the share."""
    fit = chain.stored("asset_values", day["quarter"], date=day["date"], model="merton").iloc[0]
    distance = chain.stored("distance_measures", day["quarter"], date=day["date"], measure="merton")[
        "distance"
    ].iloc[0]
    solved = "solved so that the two checks below give E and σE"
    terms = {
        "V": chain.given("V, asset value", fit["asset_value"], solved),
        "σ": chain.given("σ, its volatility", fit["asset_vol"], "the same"),
    }
    terms |= {"D": known["D"], "r": known["r"], "T": chain.snapshot.study.settings.distance.horizon}
    terms["d"] = chain.work("d, Merton's distance", distance, MERTON, **terms)
    chain.work("check: E", known["E"], CALL, **terms)
    chain.work("check: σE", known["σE"], "{σ} * {V} * N({d} + {σ} * sqrt({T})) / {E}", E=known["E"], **terms)
    return terms


def _distances(chain: Chain, day: Any, known: dict[str, float]) -> None:
    rows = chain.stored("distance_measures", day["quarter"], date=day["date"]).set_index("measure")
    found = rows["distance"].reindex(MEASURES)
    if pd.notna(found["inverse_volatility"]):
        chain.work("inverse volatility", found["inverse_volatility"], "1 / {σE}", **known)
    if pd.notna(found["market_solvency"]):
        chain.work("s, market solvency", found["market_solvency"], "{E} / ({E} + {D})", **known)
    if pd.notna(found["naive"]):
        chain.work(
            "naive distance",
            found["naive"],
            "{s} / ((0.04 + {s} * {σE}) / 2)",
            s=found["market_solvency"],
            **known,
        )
    if pd.notna(found["merton"]):
        merton(chain, day, known)
    for name in (name for name in MEASURES if np.isnan(found[name])):
        failures = TABLES["distance_measures"].failures
        why = failures[rows["status"][name]] if name in rows.index else "The study lacks its inputs."
        chain.say(f"No {in_a_sentence(name)}. {why}")


def _watch(chain: Chain, quarter: str, known: dict[str, float]) -> None:
    settings, everyone = chain.snapshot.study.settings.shortfall, chain.snapshot.rows("watch_list", quarter)
    for row in chain.stored("watch_list", quarter).itertuples():
        for name in (name for name in ("naive", "merton") if pd.notna(getattr(row, f"{name}_rank"))):
            chain.say(
                f"Rank by the {in_a_sentence(name)}: {getattr(row, f'{name}_rank')} of "
                f"{everyone[f'{name}_rank'].count()}, from the weakest."
            )
        if pd.notna(row.srisk_to_assets):
            own = chain.stored("systemic_shortfall", quarter).iloc[0]
            beta = chain.given(
                "β, market beta",
                own["beta"],
                f"the slope of {own['days']} daily returns on the market's, in daily_panel",
            )
            terms = {"k": settings.capital_ratio, "fall": settings.market_fall, "β": beta} | known
            srisk = chain.work(
                "SRISK", own["srisk"], "{k} * {D} - (1 - {k}) * (1 - {fall})^{β} * {E}", **terms
            )
            assets = chain.stored("quarter_end_balances", quarter)["total_assets"].iloc[0]
            chain.work(
                "SRISK to assets",
                row.srisk_to_assets,
                "{SRISK} / {total_assets}",
                SRISK=srisk,
                total_assets=assets,
            )


def explain_equity(chain: Chain, quarter: str) -> None:
    for row in chain.snapshot.equity.query("bank_id == @chain.bank and marked_equity.notna()").itertuples():
        chain.section = "Its equity after losses on securities, or marked equity"
        books = {name: chain.filed(name, quarter) for name in ("book_equity", "htm_cost", "htm_fair_value")}
        chain.work(
            "marked equity", row.marked_equity, "{book_equity} - ({htm_cost} - {htm_fair_value})", **books
        )
        if pd.notna(row.marked_equity_to_uninsured):
            terms = {"marked": row.marked_equity, "uninsured": chain.filed("uninsured_deposits", quarter)}
            chain.work(
                "marked equity to uninsured",
                row.marked_equity_to_uninsured,
                "{marked} / {uninsured}",
                **terms,
            )


def _on_the_barrier(chain: Chain, day: Any, unit: Any) -> None:
    if day["rate_3m_pct"] < unit["rate_pct"]:
        chain.say(
            f"The three-month rate of {day['rate_3m_pct']:.2f} % is below the floor, so "
            f"{unit['rate_pct']:g} % "
            "stands in for it. The model divides by the rate."
        )
    assets = chain.stored("quarter_end_balances", day["quarter"])["total_assets"].max()
    if unit["barrier"] > assets:
        chain.say(
            f"The barrier is above its total assets of {figure(assets)}, which does not mean that it is in "
            "default. The model sets the barrier against its own asset value of "
            f"{figure(unit['asset_value'])}, which also holds what a default would destroy."
        )


def _distress(chain: Chain, day: Any) -> None:
    settings, quarter = chain.snapshot.study.settings.priced_distress, day["quarter"]
    for row in (
        chain.stored("priced_distress_costs", quarter, date=day["date"])
        .dropna(subset="distress_cost")
        .itertuples()
    ):
        unit = chain.stored("unit_spreads", quarter, date=day["date"]).iloc[0]
        chain.section = "The priced distress cost"
        spread = chain.given(
            "S, fair spread in bp", row.fair_spread_bp, f"priced_distress_costs; quotes: {row.spread_source}"
        )
        hazard = chain.work(
            "λ, hazard",
            spread / 1e4 / settings.contract_loss,
            "{S} / 10000 / {L}",
            S=spread,
            L=settings.contract_loss,
        )
        barrier = chain.given("B, default barrier", unit["barrier"], "Leland and Toft's, in unit_spreads")
        _on_the_barrier(chain, day, unit)
        formula = "{α} * {B} * {λ} / ({λ} + {r}) * (1 - exp(-5 * ({λ} + {r})))"
        chain.work(
            "cost",
            row.distress_cost,
            formula,
            α=settings.bankruptcy_cost,
            B=barrier,
            λ=hazard,
            r=unit["rate_pct"] / 100,
        )


def explain_market(chain: Chain, quarter: str) -> None:
    days = chain.stored("daily_panel", quarter)
    if days.empty or chain.stored("distance_measures", quarter).empty:
        chain.section = "The market's view"
        chain.say(f"It has no distances in {quarter}.")
        return
    day = days.iloc[-1]
    chain.section = f"Its position on {day['date']:%Y-%m-%d}"
    known = position(chain, day)
    chain.section = "Distances to default"
    _distances(chain, day, known)
    chain.section = "Its ranks and its SRISK"
    _watch(chain, quarter, known)
    _distress(chain, day)
