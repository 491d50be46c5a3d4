"""From the scenario to the lowest ratio, before and after funding gets dearer."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from stress_assets.assets.stress_test import funding_addons
from stress_assets.models.arrays import Floats
from stress_assets.models.panel.latest_filings import latest
from stress_assets.models.stress_test.addon import Addon
from stress_assets.models.stress_test.cet1_paths import PUBLISHED
from stress_assets.models.stress_test.choosing import Chooser
from stress_assets.models.stress_test.economies import EVERYWHERE
from stress_assets.models.stress_test.feedback import FeedbackAddon
from stress_assets.models.stress_test.rollover_addon import RolloverAddon
from stress_assets.models.top_down.results import TopDown
from stress_assets.questions.explanation import market
from stress_assets.questions.explanation.chain import Chain, figure
from stress_assets.questions.explanation.loan_classes import explain_modelled
from stress_assets.questions.explanation.scenario_rates import explain_rate_effect, explain_scenario_run
from stress_assets.questions.explanation.top_down import explain_adjustment, explain_top_down
from stress_assets.questions.rebuilding import rebuilt, rebuilt_chooser
from stress_assets.snapshot.notes import BRIDGE, PARTS
from stress_assets.tables import TABLES
from stress_assets.text.wording import as_sentence, words


def _modelled(chain: Chain, found: Chooser, test: Any, step: int, ratio_pct: float) -> None:
    """The bank has no group if its results are of other rules."""
    quarter, scenario, settings = test["quarter"], test["scenario"], chain.snapshot.study.settings
    group = next((each for each in found.plan(scenario)[0] if chain.bank in each.facts.index), None)
    if group and group.model in ("top_down", "loan_classes"):
        basis = getattr(settings, group.model).basis
        explain_rate_effect(chain, found.start.rates, group.economy, basis, quarter, step)
    if group and isinstance(model := found.projectors[group.model], TopDown):
        explain_top_down(chain, model, group, quarter, step)
    elif group and group.model == "loan_classes":
        explain_modelled(chain, quarter, scenario, step, on_leverage=found.start.on_leverage)
    elif not group or not group.adjustment:
        chain.given(f"lowest ratio, at step {step}", ratio_pct, f"the model {test['source']}")
    if group and group.adjustment:
        explain_adjustment(chain, found, group, step, ratio_pct)


def _path(chain: Chain, chooser: Callable[[], Chooser], test: Any, path: pd.DataFrame) -> None:
    low, own = path.loc[path.loc[path["step"] > 0, "cet1_ratio_pct"].idxmin()], {"scenario": test["scenario"]}
    if test["source"] in PUBLISHED:
        table = f"stress_{test['source']}s"
        source = chain.place(table, chain.stored(table, test["quarter"], **own))
        chain.given("starting ratio", test["cet1_start_pct"], source)
        drawn = f"; its timing is drawn by {low['imputation']}" if pd.notna(low["imputation"]) else ""
        chain.given(f"lowest ratio, at step {low['step']}", low["cet1_ratio_pct"], source + drawn)
    else:
        _modelled(chain, chooser(), test, int(low["step"]), low["cet1_ratio_pct"])
    for band in chain.stored("depletion_bands", test["quarter"], **own).dropna(subset="low_pct").itertuples():
        chain.say(
            f"In four cases of five its ratio falls by {figure(band.low_pct)} to {figure(band.high_pct)} "
            "points.",
            "depletion_bands",
        )
    if pd.notna(test["scenario_multiple"]):
        chain.given(
            "multiple of the scenario that takes it below its hurdle",
            test["scenario_multiple"],
            "scenario_multiples",
        )


def _rebuilt(chain: Chain, test: Any) -> Addon:
    """The add-on as the run built it."""

    def chosen(addons: Iterable[Addon]) -> Addon:
        return next(
            each
            for each in addons
            if (each.paths.scenario, each.method) == (test["scenario"], test["method"])
        )

    found: Addon = rebuilt(chain.snapshot, funding_addons, chosen, test["quarter"])
    return found


def _repriced(chain: Chain, addon: RolloverAddon, quarter: str, steps: int) -> None:
    settings = chain.snapshot.study.settings.rollover_addon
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


def _rise(
    chain: Chain, addon: RolloverAddon, quarter: str, last: Any, loss: float, name: str, rise: float
) -> None:
    """From a loss to the add-on in bp that it causes."""
    place = addon.paths.banks.get_loc(chain.bank)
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
        formula = "min({ceiling}, max(0, {β} * {x}))"
        chain.work(name, rise, formula, ceiling=last["ceiling_bp"], β=slope, x=change)
    else:
        chain.given(name, rise, "the assumed ceiling, since no equity is left")


def _discounted(chain: Chain, amounts: Floats) -> list[str]:
    growth = 1 + chain.snapshot.study.settings.solvency_addon.discount_rate_pct / 100
    return [f"({figure(each)}) / {figure(growth)}^{step / 4:g}" for step, each in enumerate(amounts) if step]


def _first_round(chain: Chain, addon: FeedbackAddon, quarter: str, last: Any) -> None:
    gaps = addon.paths.profit_gap()[addon.paths.banks.get_loc(chain.bank), : last["step"] + 1]
    loss = chain.add_up(
        "L0, the scenario's loss",
        last["scenario_loss"],
        "each step's gap to the baseline, discounted",
        _discounted(chain, gaps),
        "stressed_cet1_paths",
    )
    name = "add-on in bp, first round"
    if isinstance(addon, RolloverAddon):
        _rise(chain, addon, quarter, last, loss, name, last["first_round_bp"])
        _repriced(chain, addon, quarter, last["step"])
    else:
        chain.given(name, last["first_round_bp"], f"coefficients: {last['coefficient_source']}")


def _feedback(chain: Chain, addon: FeedbackAddon, test: Any, last: Any) -> None:
    chain.section = "With the whole feedback of dearer funding, which is in no breach or shortfall"
    if isinstance(addon, RolloverAddon):
        place, rate = addon.paths.banks.get_loc(chain.bank), chain.snapshot.study.settings.solvency_addon
        funding = addon.funding[place, : last["step"] + 1]
        paying = chain.add_up(
            "F",
            float(funding @ (1 + rate.discount_rate_pct / 100) ** (-np.arange(len(funding)) / 4)),
            "F1 and on, discounted",
            _discounted(chain, funding),
        )
        rise = chain.given(
            "Δs, the add-on in bp", last["addon_bp"], "the least value that the check below gives back"
        )
        terms = {"L0": last["scenario_loss"], "Δs": rise, "F": paying, "relief": addon.tax_relief}
        loss = chain.work(
            "L, with dearer funding",
            terms["L0"] + addon.cost_per_point[place] * rise / 100,
            "{L0} + {Δs} / 40000 * {F} * (1 - {relief})",
            **terms,
        )
        _rise(chain, addon, test["quarter"], last, loss, "check: Δs", rise)
    else:
        chain.given("add-on in bp, with its own feedback", last["addon_bp"], "funding_addons")
    chain.given("lowest ratio with the whole feedback", test["lowest_with_feedback_pct"], "bank_outcomes")
    if test["feedback_no_estimate"]:
        chain.say("That rests on funding costs that do not settle, and is no estimate.")


def _funding(chain: Chain, addon: Addon, test: Any, path: pd.DataFrame, rows: pd.DataFrame) -> None:
    """What the lowest ratio counts of the add-on, whose `rows` are by step."""
    counted = "first_round_bp" if isinstance(addon, FeedbackAddon) else "addon_bp"
    after = rows["cet1_after_pct"] + (rows["cet1_effect_bp"] - rows["first_round_effect_bp"]).fillna(0) / 100
    low = rows.loc[after[1:].idxmin()]
    if isinstance(addon, FeedbackAddon):
        _first_round(chain, addon, test["quarter"], rows.iloc[-1])
        funding = np.broadcast_to(
            addon.funding[addon.paths.banks.get_loc(chain.bank)], addon.paths.steps.shape
        )
    else:
        funding = np.full(len(rows), chain.filed("short_term_wholesale_funding", test["quarter"]))
        chain.say(f"The shock in bp is by step. Coefficients: {low['coefficient_source']}.", "funding_addons")
    paid = [(rows[counted][step], funding[step]) for step in range(1, low["step"] + 1)]
    terms = [f"({figure(bp)}) * {figure(amount)} / 40000" for bp, amount in paid]
    cost = chain.add_up(
        f"cost by step {low['step']}",
        sum(bp * amount for bp, amount in paid) / 4e4,
        "each step's add-on on its funding",
        terms,
    )
    then, lower = (
        path.set_index("step").loc[low["step"]],
        chain.snapshot.study.settings.wholesale_addon.low_capital_pct,
    )
    formula = "{ratio_then} - 100 * {cost} * (1 - {relief}) / {rwa}"
    if test["method"].endswith("low_capital"):
        formula += f" - {lower:g}"
    values = {
        "ratio_then": then["cet1_ratio_pct"],
        "cost": cost,
        "relief": chain.snapshot.study.settings.stress.tax_relief,
        "rwa": then["rwa"],
    }
    chain.work("lowest ratio after the add-on", test["lowest_with_funding_pct"], formula, **values)


def _against_requirements(chain: Chain, test: Any) -> None:
    steps = chain.snapshot.conclusions("outcome_paths", test["quarter"])
    steps = steps[(steps["bank_id"] == chain.bank) & (steps["scenario"] == test["scenario"])][1:]
    own = latest(chain.stored("capital_requirements", test["quarter"], "0000Q1"), test["quarter"])
    least = chain.given("the study's hurdle", chain.snapshot.study.settings.stress.hurdle_pct, "the settings")
    if not np.isnan(minimum := chain.read("capital_requirements", own, "cet1_minimum_pct")):
        chain.work("its hurdle", test["hurdle_pct"], "max({study}, {own})", study=least, own=minimum)
    chain.read("capital_requirements", own, "cet1_requirement_pct")
    for name, floor in (("capital_shortfall", "hurdle"), ("buffer_shortfall", "requirement")):
        if test[name] > 0:
            floor_pct = test[f"{floor}_pct"]
            worst = steps.loc[((floor_pct - steps["cet1_ratio_pct"]) * steps["rwa"]).idxmax()]
            terms = {floor: floor_pct, "ratio": worst["cet1_ratio_pct"], "rwa": worst["rwa"]}
            formula = f"({{{floor}}} - {{ratio}}) * {{rwa}} / 100"
            chain.work(f"{words(name)}, at step {worst['step']}", test[name], formula, **terms)
    if pd.notna(test["stress_buffer_pct"]):
        filings = chain.stored("balance_sheets", test["quarter"], "0000Q1")
        chain.work(
            "stress capital buffer",
            test["stress_buffer_pct"],
            "max(2.5, {start} - {lowest_alone} + 400 * {common_dividends} / {rwa})",
            start=test["cet1_start_pct"],
            lowest_alone=test["cet1_min_pct"],
            common_dividends=chain.read("balance_sheets", filings, "common_dividends"),
            rwa=test["rwa"],
        )


def _with_all_parts(chain: Chain, test: Any) -> None:
    """The figure that the report and the terminal lead with, from its parts."""
    shown = BRIDGE if pd.notna(test["rate_part"]) else PARTS
    parts = {name.removesuffix("_part"): test[name] for name in shown if pd.notna(test[name])}
    chain.section = f"Its lowest CET1 ratio with all that is counted, at step {test['lowest_step']:.0f}"
    formula = " + ".join(f"{{{name}}}" for name in ("start", *parts))
    source = "bank_outcomes"
    chain.work(
        "lowest CET1 ratio", test["lowest_pct"], formula, source, start=test["cet1_start_pct"], **parts
    )
    if pd.notna(test["exhausted_step"]):
        chain.say(f"Its capital is {test['shown']}. The ratios of later steps describe no living bank.")
    _against_requirements(chain, test)
    for note in filter(None, test["note"].split("; ")):
        chain.say(as_sentence(note))


def _capital(chain: Chain, chooser: Callable[[], Chooser]) -> None:
    for bank in chain.snapshot.leverage.query("bank_id == @chain.bank").itertuples():
        chain.section = f"The {words(bank.scenario)} scenario from {bank.quarter}, on the leverage ratio"
        chain.say("It files no RWA, so its ratio is Tier 1 capital over total assets. That is no CET1 ratio.")
        steps = chain.stored("leverage_paths", bank.quarter, scenario=bank.scenario).query(
            "leads and step > 0"
        )
        low = steps.loc[steps["leverage_ratio_pct"].idxmin()]
        _modelled(chain, chooser().on_leverage(), bank._asdict(), int(low["step"]), low["leverage_ratio_pct"])
    if chain.bank in set(chain.snapshot.leverage["bank_id"]) - set(chain.snapshot.tested["bank_id"]):
        return
    own = chain.snapshot.outcomes[chain.snapshot.outcomes["bank_id"] == chain.bank]
    if own.empty:
        chain.section = "The stress test"
        chain.say("It has no path in this stress test, which does not make it safe.")
        return
    test = own.iloc[0]
    chain.section = f"The {words(test['scenario'])} scenario from {test['quarter']}"
    path = chain.stored("stressed_cet1_paths", test["quarter"], scenario=test["scenario"])
    if pd.isna(test["cet1_min_pct"]):
        status, lacks = path[["status", "lacks"]].iloc[0]
        chain.say(
            TABLES["stressed_cet1_paths"].failures.get(status, words(status)),
            lacks if pd.notna(lacks) else "",
        )
        return
    _path(chain, chooser, test, path)
    addon = _rebuilt(chain, test) if pd.notna(test["funding_part"]) else None
    if pd.notna(test["method"]):
        chain.section = f"The {words(test['method'])} add-on"
        own = {name: test[name] for name in ("scenario", "method")}
        rows = chain.stored("funding_addons", test["quarter"], **own).set_index("step", drop=False)
        if addon:
            _funding(chain, addon, test, path, rows)
        else:
            chain.say(TABLES["funding_addons"].failures[rows["status"].iloc[0]])
    _with_all_parts(chain, test)
    if isinstance(addon, FeedbackAddon):
        _feedback(chain, addon, test, rows.iloc[-1])


def explain_stress(chain: Chain) -> None:
    chooser = cache(partial(rebuilt_chooser, chain.snapshot, str(chain.snapshot.jump_off)))
    _capital(chain, chooser)
    for _, test in chain.snapshot.outcomes.query("bank_id == @chain.bank and run_status.notna()").iterrows():
        economies = chooser().start.economies
        economy = economies.economy(test["scenario"], economies.countries.get(chain.bank, EVERYWHERE))
        explain_scenario_run(chain, chooser().start.rates, economy, test)
