"""From a bank's filing to its loss in each single shock, and to its days of cash."""

from typing import Any

import numpy as np
import pandas as pd

from stress_assets.assets.sensitivity import sensitivity_tests
from stress_assets.models.sensitivity import liquidity, shocks
from stress_assets.models.sensitivity.shocks import CLASS, COMBINED, Shocks
from stress_assets.questions.explanation.chain import Chain, figure
from stress_assets.questions.rebuilding import rebuilt
from stress_assets.snapshot.notes import cause, shock_name

_LOSSES = {
    "provisioning": "max(0, {size} / 100 * {nonperforming_assets} - {allowance})",
    "bad_loans": "{size} / 100 * max(0, {loans} - {nonperforming_assets}) * {coverage}",
    "class": "{size} / 100 * {class_loans} * {coverage}",
    "depreciation": "(min({size}, 100) * {unhedged_fx_loans} * {coverage} "
    "- {size} * {net_fx_position}) / 100",
    "rates": "{loss_on_securities} - {added_interest}",
}
_BREAKING = {
    "provisioning": "100 * ({room} + {allowance}) / {nonperforming_assets}",
    **dict.fromkeys(("bad_loans", "class"), "{size} * {room} / {loss}"),
    "depreciation": "100 * {room} / ({unhedged_fx_loans} * {coverage} - {net_fx_position})",
}


def _own_terms(chain: Chain, model: Shocks, test: str) -> dict[str, float]:
    if test.startswith(CLASS):
        books = model.loan_books
        own = books[(books["bank_id"] == chain.bank) & (books["loan_class"] == test.removeprefix(CLASS))]
        source = chain.place("loan_books", own) if len(own) else "it has none"
        return {"class_loans": chain.given(f"{shock_name(test)}: loans", own["loans"].sum(), source)}
    if test == "rates":
        parts, source = model.rate_parts().loc[chain.bank], "as in a scenario, on the historical basis"
        return {
            "added_interest": chain.given(
                "interest rates: added interest in a year", parts["interest"], source
            ),
            "loss_on_securities": chain.given(
                "interest rates: loss that counts in capital", parts["securities"], source
            ),
        }
    return {}


def _loss(chain: Chain, model: Shocks, row: Any, terms: dict[str, float], losses: pd.Series) -> None:
    name, settings = f"{shock_name(row.test)}: loss", model.settings
    if row.test == "largest_borrowers":
        own = model.borrowers[model.borrowers["bank_id"] == chain.bank].head(settings.borrowers)
        kept = 1 - settings.collateral_discount_pct / 100
        each = [
            f"{terms['coverage']:g} * max(0, {figure(one.amount)} - {kept:g} * {figure(one.collateral)})"
            for one in own.itertuples()
        ]
        chain.add_up(name, row.loss, f"the defaults of {', '.join(own['borrower'])}", each, "large_exposures")
    elif row.test == "combined":
        parts = losses[list(COMBINED)].dropna()
        chain.add_up(name, row.loss, " + ".join(parts.index), [f"max(0, {figure(each)})" for each in parts])
    else:
        chain.work(name, row.loss, _LOSSES[row.test.partition(":")[0]], **terms)


def _tests(chain: Chain, rows: pd.DataFrame, quarter: str) -> None:
    def picked(shocks: Shocks) -> Shocks:
        return shocks

    model: Shocks = rebuilt(chain.snapshot, sensitivity_tests, picked, quarter)
    bank = model.banks.loc[chain.bank]
    filing = chain.stored("balance_sheets", quarter, "0000Q1", period_end=rows["filed_on"].iloc[0])
    ratio = ("tier1_capital", "total_assets") if bank["on_leverage"] else ("cet1_capital", "rwa")
    known = {
        name: np.nan_to_num(chain.read("balance_sheets", filing, name)) for name in (*ratio, *shocks.ITEMS)
    }
    capital, base = (f"{{{name}}}" for name in ratio)
    known |= {"coverage": model.settings.coverage_pct / 100, "hurdle": bank["hurdle_pct"]}
    known["room"] = chain.work(
        "room above its hurdle", bank["room"], f"{capital} - {{hurdle}} * {base} / 100", **known
    )
    for row in rows.dropna(subset="loss").itertuples():
        name, kind = shock_name(row.test), row.test.partition(":")[0]
        terms = known | {"size": row.size, "loss": row.loss} | _own_terms(chain, model, row.test)
        _loss(chain, model, row, terms, rows.set_index("test")["loss"])
        after = np.fmax(row.cet1_after_pct, row.leverage_after_pct)
        chain.work(f"{name}: ratio after", after, f"100 * ({capital} - {{loss}}) / {base}", **terms)
        if row.breaking_size > 0 and row.size and kind in _BREAKING:
            chain.work(f"{name}: breaking size, %", row.breaking_size, _BREAKING[kind], **terms)
        elif pd.notna(row.breaking_size):
            chain.given(
                f"{name}: breaking size", row.breaking_size, "the least whose loss takes all its room"
            )


def _days(chain: Chain, row: Any, quarter: str) -> None:
    chain.section, settings = "Its days of cash", chain.snapshot.study.settings.sensitivity
    if pd.notna(row.liquid_assets):
        filing = chain.stored("balance_sheets", quarter, "0000Q1", period_end=row.filed_on)
        items = {name: chain.read("balance_sheets", filing, name) for name in liquidity.ITEMS}
        source = f"its cash, and its securities less {settings.securities_discount_pct:g} %"
        items["liquid"] = chain.given("liquid assets", row.liquid_assets, source)
    if pd.notna(row.days):
        formula = f"ln(1 - {{liquid}} / {{deposits}}) / ln(1 - {settings.daily_outflow_pct / 100:g})"
        chain.work("days", row.days, formula, **items)
    else:
        chain.say(f"There is no such figure, since {cause('liquidity_days', row.status)}.")


def explain_shocks(chain: Chain, quarter: str) -> None:
    rows, chain.section = chain.stored("sensitivity_tests", quarter), "Single shocks"
    rows = rows.sort_values("test", key=lambda tests: tests == "combined", kind="stable")
    if rows["loss"].count():
        _tests(chain, rows, quarter)
    for status, own in rows[rows["loss"].isna()].groupby("status"):
        names = ", ".join(map(shock_name, own["test"]))
        chain.say(f"No result for {names}, since {cause('sensitivity_tests', status)}.")
    for row in chain.stored("liquidity_days", quarter).itertuples():
        _days(chain, row, quarter)
