"""The funding add-ons on plain frames, outside a study."""

import numpy as np
import pandas as pd

from stress_assets.errors import did_you_mean
from stress_assets.models.section import Section
from stress_assets.models.stress_test.addon import JumpOff
from stress_assets.models.stress_test.methods import METHODS
from stress_assets.models.stress_test.scenario_paths import BASELINE, ScenarioPaths

_POSITIONS = (
    *("equity", "equity_vol", "rate_5y_pct", "liabilities", "total_assets"),
    *("deposits", "deposit_share", "short_term_wholesale_funding"),
)
_NO_FITS = pd.DataFrame(
    columns=[
        *("dependent", "form", "measure", "fixed_effects", "deposit_interaction"),
        *("term", "estimate", "observations", "status"),
    ]
)


def funding_addon(
    method: str, paths: pd.DataFrame, positions: pd.DataFrame, *settings: Section, tax_relief: float = 0.0
) -> pd.DataFrame:
    """What dearer funding takes from CET1 paths, as rows of `funding_addons`, at published coefficients.

    `paths` has `bank_id`, `step` (0, 1, ...), `cet1_ratio_pct` and `rwa`. It may have `net_income`, a
    `scenario` (one named `baseline` is what losses are measured against) and, for the macroprudential
    methods, `nominal_gdp_growth_pct`. `positions` is indexed by bank. `rollover` and `solvency` read its
    `equity` (the market value), `equity_vol`, `rate_5y_pct`, `liabilities`, `total_assets` and `deposits`;
    the others its `short_term_wholesale_funding`. `settings` are sections such as
    `RolloverSettings(slope_bp=-150)`.
    """
    known = {each.name: each for each in METHODS}
    if method not in known:
        raise ValueError(f"'{method}' is no funding method. {did_you_mean(method, known)}")
    chosen, given = known[method], {type(each): each for each in settings}
    for kind in given.keys() - set(chosen.sections):
        raise ValueError(f"{method} does not read {kind.__name__}.")
    defaults = {"scenario": "stress", "net_income": np.nan, "nominal_gdp_growth_pct": np.nan}
    paths = paths.assign(**{name: value for name, value in defaults.items() if name not in paths})
    positions = positions.assign(**{name: np.nan for name in _POSITIONS if name not in positions})
    share = positions["deposit_share"].fillna(positions["deposits"] / positions["liabilities"])
    jump_off = JumpOff(
        positions.assign(deposit_share=share),
        _NO_FITS,
        _NO_FITS,
        paths.groupby(["scenario", "step"], as_index=False)["nominal_gdp_growth_pct"].first(),
        pd.DataFrame(),
        np.nan,
        tax_relief,
    )
    sections = {kind: kind() for kind in chosen.sections} | given
    scenarios = [name for name in paths["scenario"].unique() if chosen.in_baseline or name != BASELINE]
    addons = (chosen.addon(ScenarioPaths.of(paths, name), jump_off, sections) for name in scenarios)
    return pd.concat([addon.rows() for addon in addons], ignore_index=True)
