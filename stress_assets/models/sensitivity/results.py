"""The tests' losses against each bank's hurdle, as rows."""

import numpy as np
import pandas as pd

from stress_assets.models.labels import among
from stress_assets.models.rates.paths import ScenarioRates
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.sensitivity import capital
from stress_assets.models.sensitivity.borrowers import default_losses
from stress_assets.models.sensitivity.settings import SensitivitySettings
from stress_assets.models.sensitivity.shocks import Shocks
from stress_assets.models.stress_test.addon import StressSettings

_HAS_VALUES = ("ok", "partial")
_NO_CAPITAL = "cet1_capital with rwa, or tier1_capital with total_assets"


def _judged(tests: pd.DataFrame, banks: pd.DataFrame, left_out: pd.Series) -> pd.DataFrame:
    """The three have the same rows."""
    without = banks["room"].isna() & tests["status"].isin(_HAS_VALUES)
    status = left_out.fillna(tests["status"].mask(without, "no_capital"))
    before, after = (100 * (banks["capital"] - loss) / banks["base"] for loss in (0, tests["loss"]))
    on_leverage = banks["on_leverage"]
    figures = tests.drop(columns=["status", "lacks"]).assign(
        start_pct=before,
        cet1_after_pct=after.mask(on_leverage),
        leverage_after_pct=after.where(on_leverage),
        hurdle_pct=banks["hurdle_pct"],
        capital_shortfall=capital.shortfall(banks, tests["loss"]),
    )
    lacks = tests["lacks"].mask(without, _NO_CAPITAL).mask(left_out.notna())
    return figures[status.isin(_HAS_VALUES)].reindex(tests.index).assign(status=status, lacks=lacks)


def rows_of(shocks: Shocks, excluded: pd.Series, incomplete: dict[str, pd.Index]) -> pd.DataFrame:
    """Of `sensitivity_tests`. `excluded` has, by bank, why no test may take it. `incomplete` has the banks
    that lost a row to the quarantine, by the start of the names of the tests that it would understate."""
    tests, banks = shocks.every_test(), shocks.banks
    filed_on = pd.to_datetime(shocks.filings.reindex(columns=["period_end"])["period_end"])
    banks = banks.assign(left_out=excluded.reindex(banks.index).astype("str"), filed_on=filed_on)
    test, bank = np.divmod(np.arange(len(tests) * len(banks)), max(len(banks), 1))
    rows = banks.rename_axis("bank_id").reset_index().take(bank).reset_index(drop=True)
    rows["test"] = pd.array(list(tests), dtype="str").take(test)
    for start, broken in incomplete.items():
        if len(broken):
            understated = rows["test"].str.startswith(start) & among(rows["bank_id"], broken)
            rows["left_out"] = rows["left_out"].mask(understated & rows["left_out"].isna(), "incomplete_rows")
    judged = _judged(pd.concat(tests.values(), ignore_index=True), rows, rows["left_out"])
    return pd.concat([rows[["bank_id", "test", "filed_on"]], judged], axis=1)


def sensitivity_tests(
    filings: pd.DataFrame,
    loan_books: pd.DataFrame | None = None,
    large_exposures: pd.DataFrame | None = None,
    settings: SensitivitySettings | None = None,
    *,
    hurdle_pct: float = StressSettings().hurdle_pct,
    leverage_hurdle_pct: float = StressSettings().leverage_hurdle_pct,
    market_yields: pd.DataFrame | None = None,
    repricing: pd.DataFrame | None = None,
    rate_risk: RateRiskSettings | None = None,
) -> pd.DataFrame:
    """Each bank's loss in each single shock, as rows of `sensitivity_tests`.

    `filings` has a row per `bank_id`, with the columns of `balance_sheets`, and may have its `country` and
    its `cet1_minimum_pct`. The other frames are shaped as the inputs of their names, and `market_yields` as
    `market_indicators`.
    """
    settings, books = settings or SensitivitySettings(), filings.set_index("bank_id")
    hurdles = StressSettings(hurdle_pct=hurdle_pct, leverage_hurdle_pct=leverage_hurdle_pct)
    market = pd.DataFrame(columns=["date"]) if market_yields is None else market_yields
    rates = ScenarioRates.of(books, repricing, settings=rate_risk)
    shocks = Shocks(
        books,
        capital.standing(books, filings.reindex(columns=["bank_id", "cet1_minimum_pct"]), hurdles),
        pd.DataFrame(columns=["bank_id", "loan_class", "loans"]) if loan_books is None else loan_books,
        default_losses(pd.DataFrame() if large_exposures is None else large_exposures, settings),
        rates,
        market.assign(date=pd.to_datetime(market["date"])),
        settings,
    )
    return rows_of(shocks, pd.Series(dtype="str"), {})
