"""From a bank's repricing buckets to its losses, and on to the run that breaks it."""

from typing import Any

import numpy as np
import pandas as pd

from stress_assets.models.panel.countries import with_country
from stress_assets.models.rates import buckets, yields
from stress_assets.models.rates.marks import NEEDED, as_books
from stress_assets.models.rates.runs import LAYERS, Waterfall, bad_loan_loss
from stress_assets.questions.explanation.chain import Chain, figure
from stress_assets.tables import TABLES

_PRICE = "1 - ({y} - {c}) * (1 - exp(-({y} + {p}) * {T})) / ({y} + {p})"


def _curve(chain: Chain, filed_on: pd.Timestamp, quarter: str) -> yields.Curve:
    years = chain.snapshot.study.settings.rate_risk.book_years
    days = yields.window(chain.stored("market_indicators", quarter, "0000Q1"), filed_on, years)
    for tenor in yields.TENORS:
        chain.read("market_indicators", days, tenor)
        chain.given(
            f"its mean over {years:g} years", days[tenor].mean(), chain.place("market_indicators", days)
        )
    chain.say("At a maturity T, the yield y and the book's coupon c lie on straight lines between these.")
    curve = yields.curve(days, filed_on, years)
    assert curve, "the bank has marks"
    return curve


def _bucket_prices(
    chain: Chain, filing: pd.DataFrame, quarter: str, chosen: Any
) -> list[tuple[float, float]]:
    """The amount and the price of each of the chosen buckets that the bank has."""
    settings, filed_on = chain.snapshot.study.settings.rate_risk, filing["period_end"].iloc[0]
    curve, rows = (
        _curve(chain, filed_on, quarter),
        chain.stored("repricing", quarter, "0000Q1", period_end=filed_on),
    )
    prices, found = buckets.prices(curve, 0 * buckets.YEARS, settings.prepayment_pct), []
    for place in np.flatnonzero(chosen):
        position, bucket = buckets.BUCKETS[place]
        own = rows[(rows["position"] == position) & (rows["bucket"] == bucket) & (rows["amount"] > 0)]
        if len(own):
            years = buckets.YEARS[place]
            terms = {
                "y": float(yields.at_maturity(years, curve.market)),
                "c": float(yields.at_maturity(years, curve.coupon)),
                "p": settings.prepayment_pct / 100 if buckets.PREPAYS[place] else 0.0,
                "T": years,
            }
            amount = chain.given(
                f"{position}, {bucket}", own["amount"].iloc[0], chain.place("repricing", own)
            )
            formula = _PRICE if terms["y"] + terms["p"] else "1 - ({y} - {c}) * {T}"
            found.append(
                (amount, chain.work(f"price of {position}, {bucket}", prices[place], formula, **terms))
            )
    return found


def _marks(chain: Chain, filing: pd.DataFrame, marks: Any, quarter: str) -> None:
    chain.section = f"Its assets at the market yields of {marks['filed_on']:%Y-%m-%d}"
    items = {name: chain.read("balance_sheets", filing, name) for name in (*NEEDED, "htm_fair_value")}
    if np.isnan(items["htm_fair_value"]):
        priced = _bucket_prices(chain, filing, quarter, ~buckets.IS_LOAN)
        weight = sum(amount for amount, _ in priced)
        terms = [
            f"{figure(items['htm_cost'])} * {figure(amount)} / {figure(weight)} * {figure(price)}"
            for amount, price in priced
        ]
        value = items["htm_cost"] - marks["htm_loss"]
        items["htm_fair_value"] = chain.add_up(
            "htm_fair_value, modelled", value, "its cost at the securities' mean price", terms
        )
    terms = [
        f"{figure(amount)} * (1 - {figure(price)})"
        for amount, price in _bucket_prices(chain, filing, quarter, buckets.IS_LOAN)
    ]
    losses = {
        "afs": chain.work(
            "loss on securities for sale", marks["afs_loss"], "{afs_cost} - {afs_fair_value}", **items
        ),
        "htm": chain.work(
            "loss on securities held", marks["htm_loss"], "{htm_cost} - {htm_fair_value}", **items
        ),
        "loans": chain.add_up(
            "loss on loans", marks["loan_loss"], "each bucket times 1 less its price", terms
        ),
    }
    chain.work("total loss", marks["total_loss"], "{afs} + {htm} + {loans}", **losses)


def _runnable(chain: Chain, filing: pd.DataFrame, run: Any) -> None:
    column = "uninsured_deposits" if run["uninsured_source"] == "reported" else "uninsured_estimate"
    terms = {
        "uninsured": chain.read("balance_sheets", filing, column),
        "foreign": np.nan_to_num(chain.read("balance_sheets", filing, "foreign_deposits")),
        "deposits": filing["deposits"].iloc[0],
    }
    chain.work(
        "runnable deposits", run["runnable"], "min({uninsured}, {deposits} - {foreign}) + {foreign}", **terms
    )


def explain_sales(
    chain: Chain, books: pd.DataFrame, waterfall: Waterfall, run: Any, when: str = ""
) -> pd.DataFrame:
    """From the outflow to the capital after the run. It gives the layers that the bank has."""
    settings = chain.snapshot.study.settings.rate_risk
    runnable = waterfall.runnable[0]
    outflow = chain.work(
        "outflow",
        runnable * settings.run_pct / 100,
        "{runnable} * {run_pct} / 100",
        runnable=runnable,
        run_pct=settings.run_pct,
    )
    if not books["opted_out"].iloc[0]:
        chain.say("Its capital holds the losses on securities for sale already, so selling those costs none.")
    if (bad := bad_loan_loss(books, settings.bad_loan_loss).iloc[0]) > 0:
        chain.work(
            "what its bad loans lose in a sale",
            bad,
            f"{settings.bad_loan_loss:g} * {{nonperforming_assets}} - {{allowance}}",
            **books[["nonperforming_assets", "allowance"]].iloc[0],
        )
    layers = pd.DataFrame(
        {
            "proceeds": waterfall.proceeds[0],
            "loss": waterfall.losses[0],
            "sold": waterfall.shares_sold(settings.run_pct)[0],
        },
        LAYERS,
    )
    layers = layers.assign(
        raised=layers["proceeds"].cumsum() - layers["proceeds"], lost=layers["loss"].cumsum() - layers["loss"]
    )
    layers = layers[layers["proceeds"] > 0]
    for layer in layers.itertuples():
        chain.say(
            f"Selling all its {layer.Index}{when} raises {figure(layer.proceeds)}, and loses "
            f"{figure(layer.loss)}."
        )
        terms = {"outflow": outflow, "raised_before": layer.raised, "proceeds": layer.proceeds}
        chain.work(
            f"share sold of its {layer.Index}{when}",
            layer.sold,
            "min(1, max(0, ({outflow} - {raised_before}) / {proceeds}))",
            **terms,
        )
    sales = [f"{figure(layer.sold)} * ({figure(layer.loss)})" for layer in layers.itertuples()]
    loss = chain.add_up(f"realised loss{when}", run["realised_loss"], "each share sold times its loss", sales)
    known = {"capital": waterfall.capital[0], "assets": waterfall.total_assets[0]}
    chain.work(
        f"capital after the run{when}, %",
        run["capital_after_pct"],
        "100 * ({capital} - {loss}) / {assets}",
        loss=loss,
        **known,
    )
    return layers


def _run(chain: Chain, filing: pd.DataFrame, marks: pd.DataFrame, run: Any) -> None:
    settings, banks = chain.snapshot.study.settings.rate_risk, chain.snapshot.query("FROM banks")
    chain.section = f"A deposit run on {settings.run_pct:g} % of its uninsured and foreign deposits"
    _runnable(chain, filing, run)
    books = as_books(with_country(filing.set_index("bank_id"), banks))
    waterfall = Waterfall.of(books, marks, settings)
    layers = explain_sales(chain, books, waterfall, run)
    known = {"capital": waterfall.capital[0], "assets": waterfall.total_assets[0]}
    chain.say(f"Its rank is {run['run_rank']} of {len(chain.snapshot.runs):,}, where 1 is the weakest.")
    if not run["breaks"]:
        chain.say(
            f"No run breaks it. If all runnable deposits leave, {run['full_run_capital_pct']:.2f} % is left."
        )
    elif not run["breaking_run_pct"]:
        chain.say(f"Its capital is at or below {settings.failure_pct:g} % of its assets without any run.")
    else:
        last = layers[layers["raised"] < run["breaking_run_pct"] / 100 * run["runnable"]].iloc[-1]
        formula = (
            "100 * ({raised_before} + {proceeds} * ({capital} - {floor} * {assets} - {lost_before}) / "
            "{loss}) / {runnable}"
        )
        terms = {
            "raised_before": last["raised"],
            "proceeds": last["proceeds"],
            "lost_before": last["lost"],
            "loss": last["loss"],
        }
        chain.work(
            f"breaking run, %, within its {last.name}",
            run["breaking_run_pct"],
            formula,
            floor=settings.failure_pct / 100,
            runnable=run["runnable"],
            **terms,
            **known,
        )


def explain_rates(chain: Chain, quarter: str) -> None:
    marks, runs = (
        chain.stored(name, quarter, shock=yields.HEADLINE_SHOCK) for name in ("rate_marks", "deposit_runs")
    )
    if marks.empty or runs.empty:
        return
    filing = chain.stored("balance_sheets", quarter, "0000Q1", period_end=marks["filed_on"].iloc[0])
    if marks["status"].iloc[0] == "ok":
        _marks(chain, filing, marks.iloc[0], quarter)
    if (status := runs["status"].iloc[0]) == "ok":
        _run(chain, filing, marks, runs.iloc[0])
    else:
        chain.section = "A deposit run"
        chain.say(f"It has none. {TABLES['deposit_runs'].failures[status]}".replace("`", ""))
