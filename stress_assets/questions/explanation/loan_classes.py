"""A modelled path: each loan class's losses, and the flows that lead to the lowest ratio."""

from typing import Any

import pandas as pd

from stress_assets.assets.loan_classes import loan_losses
from stress_assets.models.loan_classes import economy, projection
from stress_assets.models.loan_classes.coefficients import CLASSES
from stress_assets.models.loan_classes.results import Run
from stress_assets.questions.explanation.chain import Chain, figure
from stress_assets.questions.rebuilding import rebuilt
from stress_assets.text.wording import words

_FLOWS = ("pre_provision_revenue", "provisions", "market_loss", "tax", "dividends")


def _run(chain: Chain, quarter: str, scenario: str) -> Run:
    """The model as the study's run built it."""

    def chosen(runs: list[Run]) -> Run:
        basis = chain.snapshot.study.settings.loan_classes.basis
        own = (each for each in runs if chain.bank in each.filings.books.index)
        return next(each for each in own if (each.scenario, each.basis) == (scenario, basis))

    found: Run = rebuilt(chain.snapshot, loan_losses, chosen, quarter)
    return found


def _losses_by_class(chain: Chain, run: Run, loans: pd.DataFrame, steps: int) -> list[float]:
    filing, coefficients = run.filings.only(run.filings.books.index == chain.bank), run.coefficients
    normal = projection.normal_rate_pct(filing, coefficients, steps)[0]
    stress = projection.stress_rate_pct(economy.economy(run.macro, run.basis), coefficients)[:, :steps]
    chain.say(
        "A class's yearly loss rate is its normal rate N, which fades from its own to the industry's, plus "
        "its response to the scenario's stress S."
    )
    if added := economy.unemployment_added(run.macro.sort_index()).max():
        chain.say(
            f"S counts up to {figure(added)} points more unemployment, which follow from the fall in GDP."
        )
    losses = []
    for place, (name, equation) in enumerate(CLASSES.items()):
        if not filing.balance[0, place]:
            continue
        label, own = words(name), loans[loans["loan_class"] == name]
        rho, alpha, scale = (
            coefficients[term] for term in (f"{equation}_rho", f"{equation}_alpha", f"{name}_lambda")
        )
        terms = {
            "balance": chain.given(
                f"{label}: balance, less loans for sale",
                filing.balance[0, place],
                chain.place("loan_books", own),
            ),
            "own": chain.given(
                f"{label}: own yearly loss rate, %", filing.own_rate_pct[0, place], "the same row"
            ),
            "N": chain.given(
                f"{label}: N, summed over {steps} steps",
                normal[place].sum(),
                f"ρ = {rho:g}, α = {alpha:g}, λ = {scale:g}",
            ),
            "S": chain.given(
                f"{label}: S, summed over {steps} steps",
                stress[place].sum(),
                f"the scenario, by the {equation} equation",
            ),
            "m": scale if run.basis == "historical" else coefficients[f"{name}_m"],
            "g": 0 if run.basis == "historical" else coefficients[f"{name}_g"],
        }
        rate = (terms["N"] + terms["S"] * (terms["m"] + terms["g"] * terms["own"])) / 4
        chain.work(
            f"{label}: loss rate, % of the balance", rate, "({N} + {S} * ({m} + {g} * {own})) / 4", **terms
        )
        losses.append(
            chain.work(
                f"{label}: losses",
                terms["balance"] * rate / 100,
                "{balance} * {rate} / 100",
                rate=rate,
                **terms,
            )
        )
    return losses


def _dividends(chain: Chain, steps: pd.DataFrame, quarter: str, scenario: str) -> None:
    if stopped := steps["dividends_stopped"].max():
        signs = chain.stored("scenario_effects", quarter, scenario=scenario)["signs_of_stress"].dropna()
        by_scenario = len(signs) and chain.snapshot.study.settings.loan_classes.common_dividends == "auto"
        why = f"since {signs.iloc[0]}" if by_scenario else "by the settings"
        chain.say(f"Its common dividends of {figure(stopped)} a quarter stop, {why}.")


def explain_modelled(
    chain: Chain, quarter: str, scenario: str, lowest: int, *, on_leverage: bool = False
) -> None:
    """From the filing to the ratio at the `lowest` step: of CET1 to RWA or, for a bank without RWA, of Tier 1
    to assets."""
    table, capital, base = (
        ("leverage_paths", "tier1_capital", "total_assets")
        if on_leverage
        else ("loan_class_projections", "cet1_capital", "rwa")
    )
    run = _run(chain, quarter, scenario)
    path = chain.stored(table, quarter, scenario=scenario, basis=run.basis)
    path = path[path["source"] == "loan_classes"] if on_leverage else path
    ratios = (100 * path[capital] / path[base]).set_axis(path["step"])
    filing = chain.stored("balance_sheets", quarter, "0000Q1").dropna(subset="pre_provision_revenue").tail(1)
    known: dict[str, Any] = {name: chain.read("balance_sheets", filing, name) for name in (capital, base)}
    chain.work("starting ratio", ratios[0], f"100 * {{{capital}}} / {{{base}}}", **known)
    loans = chain.stored("loan_books", quarter, "0000Q1").query("period_end == period_end.max()")
    chain.say(
        f"Modelled on the {run.basis} basis, from its loans, up to step {lowest}.",
        chain.place("loan_books", loans),
    )
    steps, losses = path[path["step"].between(1, lowest)], _losses_by_class(chain, run, loans, lowest)
    lost = chain.add_up(
        "charge-offs",
        steps["charge_offs"].sum(),
        "the classes' losses",
        [f"({figure(each)})" for each in losses],
    )
    built = chain.given(
        "rise in the allowance",
        steps["provisions"].sum() - lost,
        "so that it covers the next four steps' charge-offs",
    )
    known["provisions"] = chain.work(
        "provisions",
        steps["provisions"].sum(),
        "{charge_offs} + {allowance}",
        charge_offs=lost,
        allowance=built,
    )
    _dividends(chain, steps, quarter, scenario)
    for name in (each for each in _FLOWS if each not in known):
        terms = [f"({figure(each)})" for each in steps[name]]
        known[name] = chain.add_up(name, steps[name].sum(), f"steps 1 to {lowest}", terms, table)
    flows = " - ".join(f"{{{name}}}" for name in _FLOWS)
    if pd.notna(effect := steps["capital_effect"].iloc[-1]):
        chain.say("Its pre_provision_revenue includes the additions from interest rates.")
        known["effect_on_capital"], flows = effect, f"{flows} + {{effect_on_capital}}"
    chain.work(
        f"the model's ratio at step {lowest}",
        ratios[lowest],
        f"100 * ({{{capital}}} + {flows}) / {{{base}}}",
        **known,
    )
