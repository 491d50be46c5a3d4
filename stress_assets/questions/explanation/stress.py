"""From the scenario to the lowest ratio, before and after funding gets dearer."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from stress_assets.assets.stress_test import funding_addons
from stress_assets.models.stress_test.addon import Addon
from stress_assets.models.stress_test.feedback import FeedbackAddon
from stress_assets.models.stress_test.rollover_addon import RolloverAddon
from stress_assets.questions.explanation import market
from stress_assets.questions.explanation.chain import Chain, figure
from stress_assets.questions.explanation.loan_classes import explain_modelled
from stress_assets.questions.explanation.small_banks import explain_band
from stress_assets.report.outcomes import PARTS
from stress_assets.report.parts import as_sentence
from stress_assets.tables import TABLES
from stress_assets.text.wording import words


def _starting_ratio(chain: Chain, test: Any, capital: float, rwa: float) -> None:
    formula = "100 * {cet1_capital} / {rwa}"
    chain.work("starting ratio", test["cet1_start_pct"], formula, cet1_capital=capital, rwa=rwa)


def _path(chain: Chain, test: Any, path: pd.DataFrame) -> None:
    low, own = path.loc[path.loc[path["step"] > 0, "cet1_ratio_pct"].idxmin()], {"scenario": test["scenario"]}
    if test["source"] == "loan_classes":
        explain_modelled(chain, test["quarter"], test["scenario"])
    elif test["source"] == "top_down":
        capital, rwa = (chain.filed(name, test["quarter"]) for name in ("cet1_capital", "rwa"))
        _starting_ratio(chain, test, capital, rwa)
        chain.given(
            f"lowest ratio, at step {low['step']}", low["cet1_ratio_pct"], "top-down, by income_regressions"
        )
    else:
        table = f"stress_{test['source']}s"
        source = chain.place(table, chain.stored(table, test["quarter"], **own))
        chain.given("starting ratio", test["cet1_start_pct"], source)
        drawn = f"; its timing is drawn by {low['imputation']}" if pd.notna(low["imputation"]) else ""
        chain.given(f"lowest ratio, at step {low['step']}", low["cet1_ratio_pct"], source + drawn)


def _rebuilt(chain: Chain, test: Any) -> Addon:
    """The add-on as the run built it."""

    def chosen(addons: Iterable[Addon]) -> Addon:
        return next(
            each
            for each in addons
            if (each.paths.scenario, each.method) == (test["scenario"], test["method"])
        )

    found: Addon = chain.rebuilt(funding_addons, chosen, test["quarter"])
    return found


def _repriced(chain: Chain, addon: RolloverAddon, quarter: str, steps: int) -> None:
    settings = chain.briefing.study.settings.rollover_addon
    short = chain.filed("short_term_wholesale_funding", quarter)
    short = chain.filed("short_term_debt", quarter) if np.isnan(short) else short
    deposits, long = np.nan_to_num(chain.filed("deposits", quarter)), chain.filed("long_term_debt", quarter)
    place = addon.paths.banks.get_loc(chain.bank)
    terms = {"D": addon.debt[place], "deposits": deposits}
    if np.isnan(short):
        formula = "{short_share} * ({D} - {deposits})"
        if not np.isnan(long):
            formula, terms["long"] = f"min({formula}, {{D}} - {{deposits}} - {{long}})", long
        short = chain.work(
            "short, assumed",
            addon.short[place],
            f"max(0, {formula})",
            short_share=settings.short_share,
            **terms,
        )
    if np.isnan(long):
        long = chain.work(
            "long, assumed",
            addon.long[place],
            "{long_share} * max(0, {D} - {deposits} - {short})",
            long_share=settings.long_share,
            short=short,
            **terms,
        )
    formula = "({short} + {share} * {deposits}) * min(1, {t} / 4) + {long} * min(1, {t} / 4 / {term})"
    terms = {
        "short": short,
        "share": settings.deposits_repriced,
        "deposits": deposits,
        "long": long,
        "term": settings.term_years,
    }
    for step in range(1, steps + 1):
        chain.work(
            f"F{step}, funding repriced by step {step}", addon.funding[place, step], formula, t=step, **terms
        )


def _solvency_change(chain: Chain, quarter: str, loss: float) -> float:
    """x, from Merton's equity on the assets less the loss."""
    day = chain.stored("daily_panel", quarter).dropna(subset="equity").iloc[-1]
    known = market.position(chain, day)
    terms = market.merton(chain, day, known)
    if (left := chain.work("V after the loss", terms["V"] - loss, "{V} - {L}", V=terms["V"], L=loss)) <= 0:
        return -np.inf
    spread, terms["V"] = terms["σ"] * np.sqrt(terms["T"]), left
    distance = (np.log(left / known["D"]) + known["r"] * terms["T"]) / spread - spread / 2
    terms["d"] = chain.work("d after the loss", distance, market.MERTON, **terms)
    value = left * ndtr(distance + spread) - known["D"] * np.exp(-known["r"] * terms["T"]) * ndtr(distance)
    if (after := chain.work("E2, equity after the loss", value, market.CALL, **terms)) <= 0:
        return -np.inf
    change = np.log(after / (after + known["D"]) * (known["E"] + known["D"]) / known["E"])
    return chain.work(
        "x, change in log solvency",
        change,
        "ln({E2} / ({E2} + {D})) - ln({E} / ({E} + {D}))",
        E2=after,
        **known,
    )


def _feedback(chain: Chain, addon: FeedbackAddon, quarter: str, last: Any) -> None:
    settings, place = chain.briefing.study.settings, addon.paths.banks.get_loc(chain.bank)
    steps, growth = range(1, last["step"] + 1), 1 + settings.solvency_addon.discount_rate_pct / 100

    def discounted(amounts: Any) -> list[str]:
        return [f"({figure(amounts[place, step])}) / {figure(growth)}^{step / 4:g}" for step in steps]

    gaps = discounted(addon.paths.profit_gap())
    loss = chain.add_up(
        "L0, the scenario's loss",
        last["scenario_loss"],
        "each step's gap to the baseline, discounted",
        gaps,
        "stressed_cet1_paths",
    )
    if not isinstance(addon, RolloverAddon):
        chain.given(
            "add-on in bp, first round", last["first_round_bp"], f"coefficients: {last['coefficient_source']}"
        )
        chain.given("add-on in bp, with its own feedback", last["addon_bp"], "funding_addons")
        return
    _repriced(chain, addon, quarter, last["step"])
    paying = chain.add_up(
        "F",
        sum(addon.funding[place, step] / growth ** (step / 4) for step in steps),
        "F1 and on, discounted",
        discounted(addon.funding),
    )
    rise = chain.given(
        "Δs, the add-on in bp", last["addon_bp"], "the least value that the check below gives back"
    )
    terms = {"L0": loss, "Δs": rise, "F": paying, "relief": addon.tax_relief}
    loss = chain.work(
        "L, with dearer funding",
        loss + addon.cost_per_point[place] * rise / 100,
        "{L0} + {Δs} / 40000 * {F} * (1 - {relief})",
        **terms,
    )
    if addon.traded[place]:
        change = _solvency_change(chain, quarter, loss)
    else:
        terms = {
            "slope": chain.given("the traded banks' slope", addon.peer_slope, "their x on L0 over assets"),
            "L": loss,
        }
        terms["total_assets"] = chain.filed("total_assets", quarter)
        change = chain.work(
            "x, following the traded banks",
            addon.peer_slope * loss / terms["total_assets"],
            "{slope} * {L} / {total_assets}",
            **terms,
        )
    slope = chain.given(
        "β, bp per unit of x", last["slope_bp"], f"coefficients: {last['coefficient_source']}"
    )
    if np.isfinite(change):
        chain.work(
            "check: Δs",
            rise,
            "min({ceiling}, max(0, {β} * {x}))",
            ceiling=last["ceiling_bp"],
            β=slope,
            x=change,
        )
    if last["status"] == "at_ceiling":
        chain.say("The add-on is at its assumed ceiling. It does not settle, and is no estimate.")


def _funding(chain: Chain, test: Any, path: pd.DataFrame) -> None:
    rows = chain.stored(
        "funding_addons", test["quarter"], scenario=test["scenario"], method=test["method"]
    ).set_index("step", drop=False)
    if rows["addon_bp"].isna().all():
        chain.say(TABLES["funding_addons"].failures[rows["status"].iloc[0]])
        return
    addon, low = _rebuilt(chain, test), rows.loc[rows["cet1_after_pct"][1:].idxmin()]
    if isinstance(addon, FeedbackAddon):
        _feedback(chain, addon, test["quarter"], rows.iloc[-1])
        funding = np.broadcast_to(
            addon.funding[addon.paths.banks.get_loc(chain.bank)], addon.paths.steps.shape
        )
    else:
        funding = np.full(len(rows), chain.filed("short_term_wholesale_funding", test["quarter"]))
        chain.say(f"The shock in bp is by step. Coefficients: {low['coefficient_source']}.", "funding_addons")
    paid = [(rows["addon_bp"][step], funding[step]) for step in range(1, low["step"] + 1)]
    terms = [f"({figure(bp)}) * {figure(amount)} / 40000" for bp, amount in paid]
    cost = chain.add_up(
        f"cost by step {low['step']}",
        sum(bp * amount for bp, amount in paid) / 4e4,
        "each step's add-on on its funding",
        terms,
    )
    then, lower = (
        path.set_index("step").loc[low["step"]],
        chain.briefing.study.settings.wholesale_addon.low_capital_pct,
    )
    formula = "{ratio_then} - 100 * {cost} * (1 - {relief}) / {rwa}"
    if test["method"].endswith("low_capital"):
        formula += f" - {lower:g}"
    values = {
        "ratio_then": then["cet1_ratio_pct"],
        "cost": cost,
        "relief": chain.briefing.study.settings.stress.tax_relief,
        "rwa": then["rwa"],
    }
    chain.work("lowest ratio after the add-on", low["cet1_after_pct"], formula, **values)


def _with_all_parts(chain: Chain, test: Any) -> None:
    """The figure that the report and the terminal lead with, from its parts."""
    parts = {name.removesuffix("_part"): test[name] for name in PARTS if pd.notna(test[name])}
    chain.section = f"Its lowest CET1 ratio with all that is counted, at step {test['lowest_step']:.0f}"
    formula = " + ".join(f"{{{name}}}" for name in ("start", *parts))
    source = "one fixed point of all banks, in spillover_addons" if "fire_sale" in parts else ""
    chain.work(
        "lowest CET1 ratio", test["lowest_pct"], formula, source, start=test["cet1_start_pct"], **parts
    )
    if pd.notna(test["exhausted_step"]):
        chain.say(f"Its capital is {test['shown']}. The ratios of later steps describe no living bank.")
    for note in filter(None, test["note"].split("; ")):
        chain.say(as_sentence(note))


def explain_stress(chain: Chain) -> None:
    for bank in chain.briefing.leverage.query("bank_id == @chain.bank").itertuples():
        chain.section = f"The {words(bank.scenario)} scenario from {bank.quarter}, on the leverage ratio"
        chain.say("It files no RWA, so its ratio is Tier 1 capital over total assets. That is no CET1 ratio.")
        explain_modelled(chain, bank.quarter, bank.scenario, on_leverage=True)
    if chain.bank in set(chain.briefing.leverage["bank_id"]) - set(chain.briefing.tested["bank_id"]):
        return
    own = chain.briefing.headline[chain.briefing.headline["bank_id"] == chain.bank]
    if own.empty:
        chain.section = "The stress test"
        chain.say("It has no path in this stress test, which does not make it safe.")
        return
    test = own.iloc[0]
    chain.section = f"The {words(test['scenario'])} scenario from {test['quarter']}"
    path = chain.stored("stressed_cet1_paths", test["quarter"], scenario=test["scenario"])
    if pd.isna(test["cet1_min_pct"]):
        chain.say(TABLES["stressed_cet1_paths"].failures[path["status"].iloc[0]])
        return
    _path(chain, test, path)
    if pd.notna(test["method"]):
        chain.section = f"The {words(test['method'])} add-on"
        _funding(chain, test, path)
    _with_all_parts(chain, test)
    explain_band(chain, test["quarter"], test["scenario"])
