"""The supervisory coefficients m, g, h and k, fitted to a supervisor's results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from stress_assets.models.arrays import Floats
from stress_assets.models.loan_classes import coefficients as built_in
from stress_assets.models.loan_classes import economy, projection
from stress_assets.models.loan_classes.coefficients import BUILT_IN, CLASSES, Coefficients, LoanClassSettings
from stress_assets.models.loan_classes.economy import HORIZON
from stress_assets.models.loan_classes.filings import Filings
from stress_assets.models.stress_test.scenario_paths import BASELINE
from stress_assets.text.quarters import last_day

MIN_RESULTS = 30
_RATES = [f"loss_rate_{name}_pct" for name in CLASSES]
_EXERCISES_FOR_K = 2
"""The market losses drift from one exercise to the next."""


def _evidence(
    results: pd.DataFrame, filings: Filings, macro: pd.DataFrame, known: Coefficients
) -> pd.DataFrame:
    """A row per result: what the supervisor found, and the model's terms summed over nine steps."""
    results, pushes = results.loc[filings.books.index], economy.economy(macro, "supervisory")
    normal = projection.normal_rate_pct(filings, known, HORIZON).sum(axis=2) / 4
    stress = projection.stress_rate_pct(pushes, known)[:, :HORIZON].sum(axis=1) / 4
    rwa, assets = filings.item("rwa"), filings.item("total_assets")
    excess, share = results[_RATES].to_numpy(dtype=float) - normal, filings.balance / rwa[:, None]
    columns = {
        "quarter": results["quarter"],
        "total_assets": assets,
        "lost_revenue": (HORIZON * filings.item("pre_provision_revenue") - results["pre_provision_revenue"])
        / rwa,
        "spread": pushes.excess_spread_pct[:HORIZON].sum() * assets / 400 / rwa,
        "market_losses": results["market_losses"],
        "exposure": pushes.share_fall * filings.item("trading_assets") / 100,
    }
    for place, name in enumerate(CLASSES):
        terms = (
            excess[:, place],
            stress[place],
            filings.own_rate_pct[:, place] * stress[place],
            share[:, place],
        )
        columns |= built_in.named(name, ("excess", "m", "g", "weight"), terms)
    return pd.DataFrame(columns)


def evidence(
    disclosures: pd.DataFrame,
    scenarios: pd.DataFrame,
    balance_sheets: pd.DataFrame,
    loan_books: pd.DataFrame,
    known: Coefficients = BUILT_IN,
) -> pd.DataFrame:
    """Of the results with loss rates whose bank filed in the jump-off's quarter or the one before."""

    def exercises() -> Iterator[pd.DataFrame]:
        detailed = disclosures[
            (disclosures["scenario"] != BASELINE) & disclosures[_RATES].notna().any(axis=1)
        ]
        for quarter, exercise in detailed.groupby("quarter"):
            day = pd.Timestamp(last_day(quarter))
            filings = Filings.at(day, balance_sheets, loan_books)
            filings = filings.only(filings.usable & (filings.quarters_old(day) <= 1))
            for name, results in exercise.groupby("scenario"):
                macro = scenarios[
                    (scenarios["quarter"] == quarter) & (scenarios["scenario"] == name)
                ].set_index("step")
                if len(macro) and not economy.fault(macro, "supervisory"):
                    tested = filings.only(filings.books.index.isin(results["bank_id"]))
                    yield _evidence(results.set_index("bank_id"), tested, macro, known)

    return pd.concat([pd.DataFrame(), *exercises()])


def _non_negative(
    rows: pd.DataFrame, outcome: str, terms: list[str], weight: str | None = None
) -> Floats | None:
    rows = rows.dropna(subset=outcome)
    root = np.sqrt(rows[weight].to_numpy()) if weight else np.ones(len(rows))
    design = rows[terms].to_numpy() * root[:, None]
    return scipy.optimize.nnls(design, rows[outcome].to_numpy() * root)[0] if design.any() else None


def fit(rows: pd.DataFrame) -> dict[str, float]:
    """The terms that the `evidence` tells of, to three decimals."""
    found: dict[str, float] = {}
    for name in CLASSES:
        terms = [f"{name}_m", f"{name}_g"]
        if (fitted := _non_negative(rows, f"{name}_excess", terms, f"{name}_weight")) is not None:
            found |= zip(terms, fitted, strict=True)
    if (fitted := _non_negative(rows, "lost_revenue", ["spread"])) is not None:
        found["h"] = fitted[0]
    recent = rows[rows["quarter"].isin(sorted(set(rows["quarter"]))[-_EXERCISES_FOR_K:])].dropna(
        subset="market_losses"
    )
    if recent["exposure"].sum() > 0:
        found["k"] = recent["market_losses"].sum() / recent["exposure"].sum()
    return {term: round(float(value), 3) for term, value in found.items()}


def in_use(earlier: pd.DataFrame, settings: LoanClassSettings, millions: float) -> pd.DataFrame:
    """Rows of `loan_class_coefficients`, from the evidence of earlier jump-offs. `millions` is a million in
    the study's money unit."""
    own = settings.coefficients == "auto" and len(earlier) >= MIN_RESULTS
    layers = {"built_in": BUILT_IN, "calibrated": fit(earlier) if own else {}, "settings": settings.replace}
    chosen = {
        term: (term, value, source) for source, terms in layers.items() for term, value in terms.items()
    }
    return pd.DataFrame(chosen.values(), columns=["term", "estimate", "source"]).assign(
        results=len(earlier) if own else built_in.BUILT_IN_RESULTS,
        smallest_assets=earlier["total_assets"].min()
        if own
        else built_in.BUILT_IN_SMALLEST_MILLIONS * millions,
    )
