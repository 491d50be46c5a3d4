"""From a scenario's yields to a bank's interest income, the value of its assets, and a run on the way."""

from typing import Any

import numpy as np
import pandas as pd

from stress_assets.models.rates import income, values
from stress_assets.models.rates.books import RateBooks
from stress_assets.models.rates.paths import ScenarioRates
from stress_assets.models.rates.repricing import Rates, repricing_share
from stress_assets.models.rates.scenario_runs import waterfall
from stress_assets.models.rates.yields import TENORS
from stress_assets.models.stress_test.economies import Economy
from stress_assets.questions.explanation.chain import Chain, figure
from stress_assets.questions.explanation.rates import explain_sales
from stress_assets.snapshot.notes import cause, rates_left_out
from stress_assets.text.wording import as_sentence, words

_BOOKS = {"afs_loss": "securities for sale", "htm_loss": "securities held", "loan_loss": "loans"}


def _yields(chain: Chain, rates: Rates, last: int) -> None:
    for name, path in zip(TENORS, rates, strict=True):
        chain.say(
            f"{name} in steps 0 to {last}: {', '.join(map(figure, path[0, : last + 1]))}", "the scenario"
        )


def _positions(chain: Chain, books: RateBooks, quarter: str) -> dict[str, float]:
    own, settings = books.items.iloc[0], chain.snapshot.study.settings.rate_risk
    filing = chain.stored("balance_sheets", quarter, "0000Q1", period_end=own["period_end"])
    amounts = {name: chain.read("balance_sheets", filing, name) for name in ("cash", "loans", "deposits")}
    amounts["securities"] = chain.work(
        "securities",
        own["securities"],
        "{afs_fair_value} + {htm_cost}",
        **own[["afs_fair_value", "htm_cost"]],
    )
    amounts["other_liabilities"] = chain.work(
        "other liabilities",
        own["other_liabilities"],
        "max(0, {total_assets} - {book_equity} - {deposits})",
        **filing[["total_assets", "book_equity", "deposits"]].iloc[0],
    )
    years = (
        *(settings.cash_years, settings.loan_years, settings.deposit_years, settings.securities_years),
        settings.other_liability_years,
    )
    for name, term in zip(amounts, years, strict=True):
        share = float(repricing_share(np.array(term)))
        chain.work(f"θ of {words(name)}, without buckets", share, "1 - exp(-1 / {T} / 4)", T=term)
    chain.say(
        "In each step a position's x, the change in its rate, closes the share θ of the gap to its target. "
        f"That is the change in its yield: for deposits {settings.deposit_pass_through:g} of the three-month "
        f"rate's, and for other liabilities {settings.other_pass_through:g} of it."
    )
    if np.hstack([books.assets, books.deposits, books.other_liabilities]).any():
        rows = chain.stored("repricing", quarter, "0000Q1", period_end=own["period_end"])
        chain.say("Each x is a mean in which its own buckets count.", chain.place("repricing", rows))
    return amounts


def _loss(chain: Chain, name: str, value: values.Value, step: int) -> float:
    old, new, loss = (each[0, 0, step] for each in value)
    share = chain.snapshot.study.settings.rate_risk.gain_share
    return chain.work(
        f"loss on {_BOOKS[name]} at step {step}",
        loss,
        "{left_of_old_loss} + {from_yields}"
        if loss >= 0
        else f"{share:g} * ({{left_of_old_loss}} + {{from_yields}})",
        left_of_old_loss=old,
        from_yields=new,
    )


def explain_rate_effect(
    chain: Chain, model: ScenarioRates, economy: Economy, basis: str, quarter: str, last: int
) -> None:
    """What a model's path takes from the rates, up to the step `last`."""
    bank, rates = pd.Index([chain.bank]), model.rates(economy)
    if (note := rates_left_out(model.statuses(bank, economy).iloc[0])) or not rates:
        chain.say(as_sentence(str(note)))
        return
    books, settings = model.books.only(bank), model.settings
    _yields(chain, rates, last)
    amounts, found = _positions(chain, books, quarter), income.interest(books, rates, basis, settings)
    if basis == "supervisory":
        chain.say("On the supervisory basis no target is below 0.")
    signs = zip(found._fields, "+++--", strict=True)
    formula = " ".join(f"{sign} {{{name}}} * {{x_{name}}}" for name, sign in signs).removeprefix("+ ")
    for step in range(1, last + 1):
        changes = {
            f"x_{name}": 400 * flow[0, 0, step] / amounts[name] if amounts[name] else 0.0
            for name, flow in found._asdict().items()
        }
        name = f"addition to revenue in step {step}"
        chain.work(name, found.addition[0, 0, step], f"({formula}) / 400", **amounts, **changes)
    if books.items["opted_out"].iloc[0]:
        chain.say("Unrealised losses on its securities stay out of its capital.")
        return
    for_sale = values.values(books, rates, settings)["afs_loss"]
    then, now = (_loss(chain, "afs_loss", for_sale, step) for step in (0, last))
    rise = "max(0, {now} - {then})" if basis == "supervisory" else "({now} - {then})"
    effect = values.capital_effect(books, rates, basis, settings)[0, 0, last]
    chain.work("effect on capital", effect, f"-{settings.capital_share:g} * {rise}", now=now, then=then)


def explain_scenario_run(chain: Chain, model: ScenarioRates, economy: Economy | None, test: Any) -> None:
    chain.section, rates = "A deposit run inside the scenario", economy and model.rates(economy)
    if test["run_status"] != "ok" or not rates:
        chain.say(f"It has none, since {cause('scenario_runs', test['run_status'])}.")
        return
    books, step = model.books.only(pd.Index([chain.bank])), int(test["run_step"])
    run = chain.stored("scenario_runs", test["quarter"], scenario=test["scenario"], step=step).iloc[0]
    chain.say(f"A run leaves least at step {step}. Its result is no CET1 ratio, and is never added to one.")
    _yields(chain, rates, step)
    losses = {
        name: _loss(chain, name, each, step)
        for name, each in values.values(books, rates, model.settings).items()
    }
    filed, capital = books.items.iloc[0], run["capital_before_pct"] * books["total_assets"].item() / 100
    change = chain.given(
        "its path's change in capital by then", capital - filed["tier1_capital"], "scenario_runs"
    )
    chain.work(
        "K", capital, "{tier1_capital} + {change}", tier1_capital=filed["tier1_capital"], change=change
    )
    then = pd.DataFrame([losses | {"capital_change": change}])
    explain_sales(chain, books.items, waterfall(books.items, then, model.settings), run, f" at step {step}")
