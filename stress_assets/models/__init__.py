"""The mathematics of bankstress: arrays and frames in and out, no I/O.

Arguments are decimals, as scalars or arrays that broadcast. One bad element gets NaN and a status, and
leaves the others alone. There is a package for each stage of the pipeline, and each model has its settings
beside it. `kernels` holds the compiled loops.
"""

from stress_assets.aliases import former_names
from stress_assets.models.distress.leland_toft import ImpliedAssets, Valuation, implied_assets, leland_toft
from stress_assets.models.solvency.distance import MEASURES, Distance, distance_to_default
from stress_assets.models.stress_test.standalone import funding_addon

__getattr__ = former_names(__name__)
__all__ = [
    "MEASURES",
    "Distance",
    "ImpliedAssets",
    "Valuation",
    "distance_to_default",
    "funding_addon",
    "implied_assets",
    "leland_toft",
]
