"""One module per publisher, each with the `SOURCE` that says what to ask of it."""

from stress_assets.fetching.publishers import fdic, federal_reserve, fred, sec, urls, yahoo
from stress_assets.fetching.visit import Source
from stress_assets.settings import FetchSettings

# The SEC's share counts need Yahoo's splits, and the Federal Reserve's results need the SEC's names.
SOURCES = tuple(module.SOURCE for module in (fdic, yahoo, sec, fred, federal_reserve, urls))


def configured(wanted: FetchSettings) -> list[Source]:
    """The sources that the settings call for, in the order in which they are fetched."""
    return [source for source in SOURCES if source.is_wanted(wanted)]
