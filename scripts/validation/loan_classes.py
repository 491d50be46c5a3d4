"""The loan-class model's record against the Federal Reserve, and its replay of 2008."""

import pandas as pd

from scripts.loan_class_coefficients import equations, fed_tests
from scripts.markdown import table
from stress_assets.models import project_loan_classes
from stress_assets.models.loan_classes.coefficients import CLASSES, LoanClassSettings
from stress_assets.models.loan_classes.forecasts import FORECASTS, yearly_errors
from stress_assets.text.figures import number
from tests.shared_data import reference


def _filings():
    return reference("loan-classes/industry_filings").set_index("period_end")


def industry_from_2007(settings):
    """All filers as one bank, by year: charge-offs and provisions over its loans, and income over its
    assets."""
    filed = _filings().loc["2007-12-31"]
    loans, lost = (
        filed[[f"{item}_{name}" for name in CLASSES]].set_axis(list(CLASSES)) for item in ("loans", "nco")
    )
    # Classes that had no charge-off item of their own yet share the rest by balance.
    lost = lost.fillna((filed.nco_total - lost.sum()) * loans / loans[lost.isna()].sum())
    book = pd.DataFrame(
        {"bank_id": "all", "loan_class": list(CLASSES), "loans": loans, "net_charge_offs": lost}
    )
    filing = pd.DataFrame([filed]).assign(
        bank_id="all", pre_provision_revenue=filed.ppnr, cet1_capital=0, rwa=1
    )
    macro = fed_tests("macro_history").query("'2007Q4' <= quarter <= '2011Q4'").assign(step=range(17))
    steps = project_loan_classes(filing, book, macro, settings).set_index("step").loc[1:12]
    years = steps[["charge_offs", "provisions", "net_income"]].groupby((steps.index + 3) // 4).sum()
    return 100 * years / [filed.loans, filed.loans, filed.total_assets]


def record(fed_tests):
    return fed_tests.sql(
        "FROM depletion_forecasts WHERE scenario = 'severely_adverse' AND quarter >= '2019Q4'"
    )


def model(fed_tests):
    forecasts = record(fed_tests)
    errors = yearly_errors(forecasts)
    errors.loc["Mean, and all"] = [*errors[FORECASTS].mean(), errors.results.sum()]
    rows = [
        [label, f"{row.results:.0f}", *(number(row[name], 2) for name in FORECASTS)]
        for label, row in errors.iterrows()
    ]
    misses = (forecasts.modelled_pct - forecasts.disclosed_pct).abs()
    choices = {
        "`historical`": LoanClassSettings(basis="historical"),
        "`historical`, equations to 2007": LoanClassSettings(basis="historical", replace=equations("2007Q4")),
        "`supervisory`": LoanClassSettings(),
    }
    filed = _filings()
    start, years = filed.loc["2007-12-31"], filed.loc[["2008-12-31", "2009-12-31", "2010-12-31"]]
    actual = [
        400 * years.nco_total.sum() / start.loans,
        400 * years.net_income[:2].mean() / start.total_assets,
    ]
    replays = [["Actual", *actual]] + [
        [label, found.charge_offs.sum(), found.net_income.loc[:2].mean()]
        for label, settings in choices.items()
        for found in [industry_from_2007(settings)]
    ]
    return [
        "## The loan-class model",
        "Can the model forecast the Federal Reserve's severely adverse tests? The table has the mean "
        "absolute error in the fall in the CET1 ratio, in points, of three forecasts: the model, the bank's "
        "last result, and the mean of those two. Each test is forecast with coefficients calibrated on "
        "earlier ones alone. But the model's form was chosen on the tests of 2020–24, and the rule that "
        "market losses follow the last two tests was chosen after seeing those of 2025–26.",
        table(["Jump-off", "Banks", "Model", "The bank's last result", "Their mean"], rows),
        f"One bank in ten is off by over {misses.quantile(0.9):.1f} points, and the worst by "
        f"{misses.max():.0f}.",
        "The next table treats all FR Y-9C filers as one bank, and takes it from 2007Q4 through the economy "
        "as it turned out. Only the row whose equations were fitted up to 2007 is out of sample. Even "
        "there, the choice of drivers and each class's usual loss rate (λ) use hindsight.",
        table(
            ["", "Charge-offs 2008–10, % of loans", "Return on assets 2008–09, %"],
            [[label, *(number(each, 2) for each in values)] for label, *values in replays],
        ),
        "**What does not work.** The model does not beat a bank's last result. Its provisions peak in 2008, "
        "and the real ones in 2009. The historical basis does not forecast the Federal Reserve's results. "
        "The model knows no government support, so it gives a crisis's charge-offs for the pandemic, which "
        "had almost none.",
    ]
