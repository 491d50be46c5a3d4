"""From a filing to the failure score, and to a small bank's band."""

import numpy as np
import pandas as pd

from stress_assets.models.small_banks import score
from stress_assets.questions.explanation.chain import Chain, figure
from stress_assets.tables import TABLES

_NUMERATORS = {
    "equity": "({book_equity} - {intangible_assets})",
    "nonperforming": "{nonperforming_assets}",
    "return": "4 * {net_income_ytd} / {quarters}",
    "construction": "{construction_loans}",
    "brokered": "{brokered_deposits}",
    "liquid": "{cash_and_securities}",
}


def _sum_of_terms(coefficients: dict[str, float], terms: pd.Series) -> list[str]:
    return [f"({figure(value)}) * ({figure(terms[name])})" for name, value in coefficients.items()]


def explain_score(chain: Chain, quarter: str) -> None:
    for row in chain.stored("failure_scores", quarter).to_dict("records"):
        chain.section = "Its failure score"
        if row["status"] != "ok":
            chain.say(f"It has none. {TABLES['failure_scores'].failures[row['status']]}")
            return
        filing = chain.stored("balance_sheets", quarter, "0000Q1", period_end=row["filed_on"])
        quarters = score.quarters_so_far(filing).iloc[0]
        has_year = filing["net_income_ytd"].notna().all() and pd.notna(quarters)
        wanted = [name for name in score.ITEMS if name != ("net_income" if has_year else "net_income_ytd")]
        items = {name: np.nan_to_num(chain.read("balance_sheets", filing, name)) for name in wanted}
        numerators = _NUMERATORS if has_year else _NUMERATORS | {"return": "4 * {net_income}"}
        for name, numerator in numerators.items():
            formula = f"100 * {numerator} / {{total_assets}}"
            chain.work(f"{name} ratio", row[f"{name}_pct"], formula, quarters=quarters, **items)
        bounds = ", ".join(f"{name} {low} to {high}" for name, (low, high) in score.BOUNDS_PCT.items())
        chain.say(f"Each is kept within its bounds: {bounds}. The second enters as ln(1 + ratio).")
        terms = score.terms(pd.DataFrame([{name: row[f"{name}_pct"] for name in numerators}])).iloc[0]
        coefficients = chain.snapshot.study.settings.small_banks.coefficients
        log_odds = chain.add_up(
            "z",
            row["log_odds"],
            "the constant, and each ratio times its coefficient",
            _sum_of_terms(coefficients, terms),
        )
        chain.work("score", row["score_pct"], "100 / (1 + exp(-{z}))", z=log_odds)
        chain.say(
            f"Its grade is {row['grade']}, and its rank {row['rank']} of {len(chain.snapshot.scores):,}. "
            "The score is no probability."
        )
        if pd.notna(row["texas_ratio_pct"]):
            formula = "100 * {nonperforming_assets} / ({book_equity} - {intangible_assets} + {allowance})"
            chain.work("Texas ratio", row["texas_ratio_pct"], formula, **items)
