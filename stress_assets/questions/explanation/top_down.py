"""A top-down path step by step, and the adjustment of any modelled path to a published one."""

from typing import Any

import numpy as np
import pandas as pd

from stress_assets.models.stress_test.choosing import Chooser, Group
from stress_assets.models.top_down import severity
from stress_assets.models.top_down.results import TopDown
from stress_assets.questions.explanation.chain import Chain, figure

_TERMS = {
    "capital": "its capital",
    "provisions": "o, its yearly provisions",
    "revenue": "r, its yearly revenue",
    "construction": "w, its construction loans",
    "uncovered": "N, its uncovered bad loans",
    "peer_provisions": "ō′, its peers' provisions",
    "peer_revenue": "r̄, its peers' revenue",
}


def _bank(chain: Chain, model: TopDown, quarter: str) -> dict[str, float]:
    own, settings = model.terms.loc[chain.bank], model.settings
    filing = chain.stored("balance_sheets", quarter, "0000Q1")
    filing = filing[filing["period_end"] == own["filed_on"]]
    income = ["net_income"] if own["income_from"] == "net_income" else ["pre_provision_revenue", "provisions"]
    for name in (
        "total_assets",
        *(("tier1_capital",) if model.on_leverage else ("cet1_capital", "rwa")),
        *income,
    ):
        chain.read("balance_sheets", filing, name)
    chain.say(
        f"Top-down, on the {settings.basis} basis. Amounts are now in percent of its RWA of "
        f"{figure(own['rwa'])}, and its provisions are from {own['income_from']}."
    )
    known = {
        name: chain.given(label, own[name], "its filing and its peers'") for name, label in _TERMS.items()
    }
    risk, weight = settings.risk_constant, settings.construction_weight
    known["m"] = chain.work(
        "m, how much riskier it is than its peers",
        own["riskiness"],
        f"({risk:g} + min({{o}}, {settings.most_risk_provisions:g}) + {weight:g} * {{w}}) / ({risk:g} + "
        f"{{peers}} + {weight:g} * {settings.usual_construction:g})",
        o=own["provisions"],
        w=own["construction"],
        peers=own["peer_provisions"],
    )
    return known


def explain_top_down(chain: Chain, model: TopDown, group: Group, quarter: str, last: int) -> None:
    """From the filing to the model's ratio at the step `last`."""
    bank, settings, known = pd.Index([chain.bank]), model.settings, _bank(chain, model, quarter)
    terms, own = settings.terms(settings.basis), model.terms.loc[chain.bank]
    rates = model.rates.effect(bank, group.economy, settings.basis)
    found = type(whole := model.projection(bank, group.economy, settings.basis, rates))(
        *(each[0, 0] for each in whole)
    )
    added, effect = (100 * each[0, 0] / own["rwa"] for each in rates)
    drivers = severity.drivers(group.economy, np.array([own["cre_share"]]), settings)
    if follows := severity.replaced(group.economy):
        chain.say(f"The scenario lacks {follows}, which the model lets follow GDP.")
    x = chain.given("x, how adverse the scenario is", found.adversity[0], "from its highest severity")
    weights = (
        f"{settings.gdp_weight:g} * {{G}} + {settings.unemployment_weight:g} * {{U}} + "
        f"{settings.property_weight:g} * {{H}}"
    )
    before, booked = 0.0, severity.booked(found.severity, settings)
    for t in range(1, last + 1):
        chain.work(
            f"S{t}, severity",
            found.severity[t - 1],
            weights,
            **dict(zip("GUH", (each[0, 0, t - 1] for each in drivers), strict=True)),
        )
        losses = chain.work(
            f"L{t}, stress losses so far",
            found.stress_losses[t - 1],
            f"{terms.loss_factor:g} * {{m}} * {{C}}",
            m=known["m"],
            C=booked[t - 1],
        )
        if group.facts.loc[chain.bank, "own_loss_rates"]:
            chain.given(f"provisions in step {t}", found.provisions[t - 1], "its loans times the loss_rates")
        else:
            normal = f"{settings.normal_provisions:g}"
            formula = (
                f"({normal} + ({{o}} - {normal}) * {settings.provisions_persistence:g}^{t}) / 4 "
                f"+ {{L}} - {{L_before}} + {settings.uncovered_loss:g} * {{N}} / 12"
            )
            chain.work(
                f"provisions in step {t}",
                found.provisions[t - 1],
                formula,
                o=known["provisions"],
                L=losses,
                L_before=before,
                N=known["uncovered"],
            )
        usual = (
            known["peer_revenue"]
            + (known["revenue"] - known["peer_revenue"]) * settings.revenue_persistence**t
        )
        formula = (
            f"({{R}} - {settings.revenue_squeeze:g} * {{L}} - "
            f"{terms.revenue_cut:g} * {{x}} * max({{R}}, 0)) / 4"
        )
        from_rates = {"from_rates": added[t - 1]} if rates.counts else {}
        formula += " + {from_rates}" * rates.counts
        chain.work(
            f"revenue in step {t}", found.revenue[t - 1], formula, R=usual, L=losses, x=x, **from_rates
        )
        before = losses
    flows = [f"({figure(each)})" for each in (found.revenue - found.provisions)[:last]]
    profit = chain.add_up("P", found.profit[last - 1], f"revenue less provisions, steps 1 to {last}", flows)
    paid_out = settings.tax_rate + (1 - settings.tax_rate) * model.payout_share
    formula = f"{{start}} + {{P}} - {paid_out:g} * max({{P}}, 0) - {terms.other_losses:g} * {{x}}"
    capital = chain.work(
        "capital after tax and dividends",
        found.capital[last - 1],
        formula + " + {effect_on_capital}" * rates.counts,
        effect_on_capital=effect[last - 1] if rates.counts else 0,
        start=known["capital"],
        P=profit,
        x=x,
    )
    base = (
        100 * own["total_assets"] / own["rwa"]
        if model.on_leverage
        else found.rwa[last - 1]
        if capital >= 0
        else 100
    )
    chain.work(
        f"the model's ratio at step {last}",
        100 * capital / base,
        "100 * {capital} / {base}",
        capital=capital,
        base=base,
    )


def explain_adjustment(chain: Chain, found: Chooser, group: Group, step: int, ratio_pct: float) -> None:
    assert group.adjustment
    place = group.facts.index.get_loc(chain.bank)
    own = group.adjustment.of(np.array([place]), group.last_step)
    modelled = (
        found.projectors[group.model]
        .project(group.facts.index[[place]], group.economy)
        .until(group.last_step)
    )

    def at_step(paths: Any) -> float:
        return float(paths.ratio_pct[0, 0, step])

    chain.say(f"At step {step}, the model's path is adjusted to its published path in {group.adjusted_to}.")
    terms = {
        "M": chain.given("M, the model in this scenario", at_step(modelled), group.model),
        "M0": chain.given("M0, the model in the baseline", at_step(own.in_baseline), group.model),
        "M1": chain.given("M1, the model in the published scenario", at_step(own.in_published), group.model),
        "A": chain.given("A, the published ratio", at_step(own.published), "stressed_cet1_paths"),
    }
    terms["e"] = chain.work("e, the model's error under stress", at_step(own.errors), "{A} - {M1}", **terms)
    how = (
        "the larger of A - M0 and e in step 0"
        if np.isnan(at_step(own.published_baseline))
        else "the published baseline less M0"
    )
    terms["e0"] = chain.given("e0, its error in the baseline", at_step(own.calm_errors), how)
    formula = "1" if terms["M0"] == terms["M1"] else "min(1, max(0, ({M0} - {M}) / ({M0} - {M1})))"
    terms["v"] = chain.work("v", own.weight(modelled.ratio_pct)[0, 0, step], formula, **terms)
    chain.work(f"lowest ratio, at step {step}", ratio_pct, "{M} + {e0} + {v} * ({e} - {e0})", **terms)
