"""What a whole banking system leaves out, so that time and memory grow no faster than its banks."""

from stress_assets.errors import StudyError

MOST_BANKS = 1_000
"""Up to so many, every pair of banks is worked with. Their number grows with the square."""
LARGEST_CLAIMS = 10_000
"""Of an estimated network among more banks, the claims that are listed."""
LARGEST_BORROWERS = 100
"""Among more banks, those whose failure is tried."""
MOST_HOLDINGS = 25_000_000
"""Banks times asset classes. One such matrix takes 200 MB, and the fire sales need several."""


def require_holdings_fit(banks: int, classes: int) -> None:
    if banks * classes > MOST_HOLDINGS:
        raise StudyError(
            f"Fire sales among {banks:,} banks in {classes:,} asset classes would take too much memory. "
            f"Merge the classes of asset_holdings into at most {MOST_HOLDINGS // banks:,}."
        )


def require_concentrated_fits(banks: int) -> None:
    if banks > MOST_BANKS:
        raise StudyError(
            f"The concentrated network needs a limit for every pair of banks, so it can have at most "
            f"{MOST_BANKS:,} banks, and {banks:,} lend or borrow in this stress test. Set network = "
            '"estimated" under [spillovers] in bankstress.toml, or give interbank data for fewer banks.'
        )
