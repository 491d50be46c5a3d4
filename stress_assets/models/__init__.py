"""The mathematics of bankstress: arrays and frames in and out, no I/O.

Arguments are decimals, as scalars or arrays that broadcast. One bad element gets NaN and a status, and
leaves the others alone. There is a package for each stage of the pipeline, and each model has its settings
beside it. `kernels` holds the compiled loops.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stress_assets.models.distress.leland_toft import ImpliedAssets, Valuation, implied_assets, leland_toft
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.small_banks.settings import SmallBankSettings
from stress_assets.models.solvency.distance import MEASURES, Distance, distance_to_default
from stress_assets.models.spillovers.standalone import default_impacts, fire_sale_losses, interbank_losses
from stress_assets.models.spillovers.vulnerability import linear_vulnerability

if TYPE_CHECKING:
    from stress_assets.models.banking_system import SystemSettings
    from stress_assets.models.funding.spread_regression import WholesaleAddonSettings
    from stress_assets.models.loan_classes.coefficients import LoanClassSettings
    from stress_assets.models.loan_classes.results import project_loan_classes
    from stress_assets.models.rates.marks import rate_marks
    from stress_assets.models.rates.paths import rate_paths
    from stress_assets.models.rates.runs import deposit_runs
    from stress_assets.models.sensitivity.liquidity import liquidity_days
    from stress_assets.models.sensitivity.results import sensitivity_tests
    from stress_assets.models.sensitivity.settings import SensitivitySettings
    from stress_assets.models.small_banks.score import failure_scores
    from stress_assets.models.spillovers.network import estimate_network
    from stress_assets.models.spillovers.settings import SpilloverSettings
    from stress_assets.models.stress_test.rollover_addon import RolloverSettings
    from stress_assets.models.stress_test.solvency_coefficients import SolvencyAddonSettings
    from stress_assets.models.stress_test.standalone import funding_addon
    from stress_assets.models.top_down.results import project_top_down
    from stress_assets.models.top_down.settings import TopDownSettings

_ON_FRAMES = {
    "LoanClassSettings": "loan_classes.coefficients",
    "RolloverSettings": "stress_test.rollover_addon",
    "SolvencyAddonSettings": "stress_test.solvency_coefficients",
    "SpilloverSettings": "spillovers.settings",
    "SystemSettings": "banking_system",
    "WholesaleAddonSettings": "funding.spread_regression",
    "TopDownSettings": "top_down.settings",
    "project_top_down": "top_down.results",
    "deposit_runs": "rates.runs",
    "estimate_network": "spillovers.network",
    "failure_scores": "small_banks.score",
    "funding_addon": "stress_test.standalone",
    "project_loan_classes": "loan_classes.results",
    "rate_marks": "rates.marks",
    "rate_paths": "rates.paths",
    "SensitivitySettings": "sensitivity.settings",
    "sensitivity_tests": "sensitivity.results",
    "liquidity_days": "sensitivity.liquidity",
}
"""Imported on first use, since they bring pandas."""
__all__ = [
    "MEASURES",
    "Distance",
    "ImpliedAssets",
    "LoanClassSettings",
    "RateRiskSettings",
    "RolloverSettings",
    "SensitivitySettings",
    "SmallBankSettings",
    "SolvencyAddonSettings",
    "SpilloverSettings",
    "SystemSettings",
    "TopDownSettings",
    "Valuation",
    "WholesaleAddonSettings",
    "default_impacts",
    "deposit_runs",
    "distance_to_default",
    "estimate_network",
    "failure_scores",
    "fire_sale_losses",
    "funding_addon",
    "implied_assets",
    "interbank_losses",
    "leland_toft",
    "linear_vulnerability",
    "liquidity_days",
    "project_loan_classes",
    "project_top_down",
    "rate_marks",
    "rate_paths",
    "sensitivity_tests",
]


def __getattr__(name: str) -> Any:
    if name in _ON_FRAMES:
        return getattr(import_module(f"{__name__}.{_ON_FRAMES[name]}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
