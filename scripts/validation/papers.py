"""The four papers' figures beside ours."""

import numpy as np

from scripts.markdown import table
from scripts.validation.distress import steadiness
from scripts.validation.studies import variant
from stress_assets import sql
from stress_assets.models.distress import calibration
from stress_assets.models.funding import spread_regression
from stress_assets.models.shortfall.shortfall_regressions import fit_subsets
from stress_assets.models.stress_test.solvency_coefficients import PUBLISHED_CDS_SLOPES
from stress_assets.text.figures import number
from stress_assets.text.wording import plural
from tests.driver import Driver
from tests.shared_data import reference


def korsgaard(us, europe):
    def slopes(study, effects):
        sample = variant(
            study,
            "sample",
            '[funding_regressions]\nfirst_quarter = "2008Q1"',
            "--select=funding_regressions",
            "--quarters=2016Q2",
        )
        chosen = (
            f"quarter = '2016Q2' AND dependent = 'cds' AND term = 'distance' AND fixed_effects = '{effects}'"
        )
        return sample.sql(f"FROM funding_regressions WHERE {chosen}").set_index("measure").estimate

    plain, country = slopes(us, "none"), slopes(europe, "country")
    rows = [
        [f"`{name}`", *(number(each, 2) for each in (plain[name], paper[0], country[name], paper[1]))]
        for name, paper in PUBLISHED_CDS_SLOPES.items()
    ]
    query = """
        SELECT model, 100 * sum(solved) / sum(attempted) AS share, sum(not_converged) AS failed
        FROM solved_shares GROUP BY model
    """
    shares = [study.sql(query).set_index("model") for study in (us, europe)]
    paper = {"merton": "95.7", "solvency_adjusted": "", "barrier": "", "option_on_options": "about 65"}
    solved = [
        [f"`{name}`", *(number(each.share[name]) for each in shares), text] for name, text in paper.items()
    ]
    failed = sum(each.failed.sum() for each in shares)
    effects = europe.sql("FROM addon_sensitivities").groupby("variant").cet1_effect_bp.mean() / 100
    capped = europe.sql("FROM stress_summary WHERE method = 'solvency'").at_ceiling
    rollover = europe.sql("FROM stress_summary WHERE method = 'rollover'")
    return [
        "## Korsgaard",
        "How strongly do CDS spreads fall as a bank gets safer? This is the slope of the log spread on the "
        "log distance to default, 2008Q1–2016Q2 (table 2):",
        table(["Measure", "`us`", "Paper", "`europe`, country effects", "Paper"], rows),
        "The next table has the percentage of daily observations that each structural model solved. The "
        f"rest have no solution; {failed:.0f} did not converge.",
        table(["Model", "`us`", "`europe`", "Paper"], solved),
        f"**The solvency add-on disagrees.** On `europe` in 2020Q4 it takes {effects['main']:.1f} points of "
        f"the CET1 ratio on average, against 0.9 in the paper's Danish test, and {capped.sum()} of "
        f"{len(capped)} banks end at the ceiling. Market values were so low that the feedback does not "
        f"settle. The first round alone takes {effects['first_round']:.1f} points, and repricing over three "
        f"years {effects['slow_repricing']:.1f}. The rollover add-on takes "
        f"{rollover.cet1_effect_bp.mean() / 100:.1f} points, with "
        f"{plural(rollover.at_ceiling.sum(), 'bank')} at its ceiling.",
    ]


def craig(us):
    spread = us.sql("FROM systemic_risk_indicator").set_index("date").sort_index().spread
    return [
        "## Craig",
        "On `us`, with realised volatilities, the systemic risk indicator is lowest on "
        f"{spread.idxmin():%Y-%m-%d}, the day Lehman failed, at {number(spread.min(), 2)}. Its mean is "
        f"{spread['2006'].mean():.2f} in 2006 and {spread['2008'].mean():.2f} in 2008. The thresholds were "
        "set for option-implied volatilities, which these studies lack.",
    ]


def calibrations(**studies):
    rows = []
    for name, study in studies.items():
        for sector, fits in study.sql("FROM calibrated_parameters WHERE rmse_bp IS NOT NULL").groupby(
            "sector"
        ):
            maturity, lgd = calibration.PUBLISHED[sector]
            ranges = [
                f"{low:.{digits}f}, **{middle:.{digits}f}**, {high:.{digits}f}"
                for values, digits in ((100 * fits.lgd, 0), (fits.maturity, 1), (fits.rmse_bp, 0))
                for low, middle, high in [values.quantile([0.1, 0.5, 0.9])]
            ]
            row = [f"`{name}`, {sector}", ranges[0], f"{100 * lgd:.0f}", ranges[1], maturity, ranges[2]]
            rows.append(
                [*row, f"{fits.mean_spread_bp.median():.0f}", f"{fits.at_bound.sum()} of {len(fits)}"]
            )
    return table(
        ["Sector", "LGD, %", "Thesis", "Maturity", "Thesis", "Error, bp", "Spread, bp", "At a bound"], rows
    )


def zima(us, europe):
    firms = reference("zima_table7")
    firms = firms.assign(outcome=firms.crisis_return_pct / 100, distress_to_assets=np.nan)
    printed = {
        "i": (0.10, 56.87),
        "ii": (0.24, 40.96),
        "iii": (0.18, 48.87),
        "iv": (0.27, 38.19),
        "v": (0.20, 48.27),
        "vi": (0.22, 45.08),
        "vii": (0.26, 42.08),
    }
    fits = [
        [
            each.subset,
            *(
                number(value, 2)
                for value in (each.regression.adjusted_r_squared, fit, each.regression.aic, aic)
            ),
        ]
        for each in fit_subsets("", firms, "equity")
        for fit, aic in [printed[each.subset]]
    ]
    fixed = "".join(
        f"[leland_toft.fixed.{name}]\nmaturity = {years}\nlgd = {lgd}\n"
        for name, (years, lgd) in calibration.PUBLISHED.items()
    )
    own = variant(us, "thesis", fixed, "--select=systemic_shortfall", "--quarters=2007Q2")
    found = own.sql("FROM systemic_shortfall JOIN banks USING (bank_id) WHERE quarter = '2007Q2'").set_index(
        "bank_id"
    )
    thesis = {
        "mes_pct": ("MES, %", 2, {"LEH": 2.83, "GS": 2.64, "AIG": 0.71}),
        "distress_to_assets": ("Distress cost over assets", 3, {"FNMA": 0.275, "FMCC": 0.254, "LEH": 0.2}),
    }
    measures = [
        [label, found.name[bank], number(found[column][bank], digits), number(value, digits)]
        for column, (label, digits, values) in thesis.items()
        for bank, value in values.items()
    ]
    unpulled = variant(us, "unpulled", "[leland_toft]\nmaturity_pull = 0", "--select=calibrated_parameters")
    steady = [
        [pull, f"{100 * at_bound:.0f}", f"{leap:.2f}"]
        for pull, study in ((0, unpulled), (0.1, us))
        for at_bound, leap in [steadiness(study)]
    ]
    return [
        "## Zima and Heinrichsen",
        "The thesis's table 11 regresses share returns in the crisis on MES, leverage and the distress "
        "cost. We repeat that with our code, on the data in its table 7. Models i, ii and iv agree to the "
        "digit. The others include the distress cost, and their printed results were not computed from the "
        "distress costs in table 7.",
        table(["Model", "Adjusted R²", "Thesis", "AIC", "Thesis"], fits),
        "The next table has the measures on `us` in 2007Q2, at the thesis's maturity and loss given default "
        "(LGD). The thesis uses a window of 13 months and another market index.",
        table(["Measure", "Firm", "Ours", "Thesis"], measures),
        f"Deposit banks come out far above the thesis (JPMorgan: {found.distress_to_assets['JPM']:.3f}), "
        "whose debt leaves deposits out.",
        "**The thesis's loss given default is not reproduced.** Two slips in it nearly cancel: its spread "
        "formula subtracts the LGD from the drift, which makes default certain, and its program divides the "
        "spread by 100. A replication with both slips gave 20–34 % on `us`, against the printed 33–41 %. "
        "The rest of the gap is unexplained; the thesis has 40 firms with CDS, and `us` has 15. Below are "
        "our 10th percentile, **median** and 90th percentile over all calibrated quarters, and the median "
        "quoted spread.",
        calibrations(us=us, europe=europe),
        "**Our calibrated loss given default is not a cost of bankruptcy either.** The model's chance of "
        "default is far above the one that CDS price. The loss given default is also what the CDS pays out, "
        "so the calibration shrinks it to make up for that. The priced distress costs keep the cost and the "
        "payout apart.",
        "Pulling the debt's maturity T toward five years steadies the fits on `us` from 2003:",
        table(["`maturity_pull`", "Fits at a bound, %", "Quarterly change in ln T, 90th percentile"], steady),
    ]


def on_filings_of_2018(fed_tests, root):
    """The summary of the 2018 stress test, with the nearest filings that give wholesale funding."""
    study = Driver(root) if root.exists() else fed_tests.copy(root, results=False)
    filed = fed_tests.read("balance_sheets").query("period_end == '2018-09-30'")
    study.write("balance_sheets", filed.assign(period_end="2017-12-31"))
    study.configure('[cet1_paths]\nimputation = "severity"')
    study("run", "--select=stress_summary", "--quarters=2017Q4")
    return study.sql("FROM stress_summary WHERE quarter = '2017Q4' AND scenario = 'severely_adverse'")


def bassett(us, fdic, fed_tests):
    def distribution(rows, shock):
        found = sql.query("stress_distribution", stress_summary=rows).set_index("shock")
        return [f"{value:.0f}" for value in found.loc[shock, "mean_bp":"p90_bp"]]

    banks = us.sql("FROM stress_summary WHERE quarter = '2017Q4' AND method = 'prudential'")
    filed = us.sql("FROM balance_sheets WHERE quarter = '2018Q3'").set_index("bank_id").reindex(banks.bank_id)
    banks["cet1_effect_bp"] = (100 * filed.short_term_wholesale_funding / filed.rwa).to_numpy()
    tested = on_filings_of_2018(fed_tests, fed_tests.root.with_name("fed-tests-2018"))
    rows = [
        ["Scenario, without DB USA", *distribution(banks[banks.bank_id != "RSSD2816906"], "scenario")],
        ["The same, paper", 402, 187, 183, 390, 657],
        ["Prudential, on the filings of 2018Q3", *distribution(banks, "prudential")],
        ["Prudential, paper", 35, 33, 7, 27, 80],
        ["Macroprudential, on those filings", *distribution(tested, "macroprudential")],
        ["Macroprudential, paper", 6, 6, 1, 4, 13],
        ["With low capital, on those filings", *distribution(tested, "macroprudential_low_capital")],
        ["With low capital, paper", 50, 48, 10, 38, 115],
    ]
    fit, paper = (
        fdic.sql("FROM spread_regressions WHERE quarter = '2019Q3'").set_index("term"),
        spread_regression.PUBLISHED,
    )
    terms = [
        [f"`{term}`", number(fit.estimate[term], 3), number(getattr(paper, term), 3)]
        for term in spread_regression.TERMS
    ]
    terms += [
        ["Turning point, %", number(fit.turning_point_pct.iloc[0]), number(paper.turning_point)],
        ["Quarters", fit.observations.iloc[0], 75],
    ]
    return [
        "## Bassett and Rappoport",
        "Their table 1 shows how far the scenario and each funding add-on lower the banks' CET1 ratios in "
        "the 2018 stress test, in basis points. The columns describe the distribution across banks. The "
        'macroprudential rows take the paper\'s paths, with `imputation = "severity"`.',
        table(["Shock", "Mean", "Deviation", "10th", "Median", "90th"], rows),
        "Their table 2 regresses the TED spread, a measure of banks' funding costs, on the system's CET1 "
        "ratio, to 2019Q3. The curve is twice as steep here, and turns at nearly the same ratio.",
        table(["Term", "`fdic`", "Paper"], terms),
    ]
