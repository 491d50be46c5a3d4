"""How far back the inputs of a quarter's panel go. The checks on them go as far."""

from stress_assets.settings import Settings

FILING_REACH = 6
"""A filing stays in use for 370 days, and each quarter also needs the books of the one before."""


def return_reach(settings: Settings) -> int:
    """Enough for the volatility window of a share that trades half the days, and for a share count."""
    return max(-(-settings.panel.volatility_window // 30), FILING_REACH - 1)
