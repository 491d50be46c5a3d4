"""`bankstress fetch`: public data is downloaded, kept and imported. No other package reaches a publisher.

`choices` remembers what the user asks for. Each module of `publishers` knows what to ask of one, through a
`visit`. `web` does the asking, `answers` checks what comes back, and `downloads` keeps it. `fetcher` takes
the sources in turn, and imports each whole or not at all.
"""

from stress_assets.fetching.choices import remember
from stress_assets.fetching.fetcher import Fetched, FetchProgress, fetch, rebuild, require_success
from stress_assets.fetching.publishers import configured

__all__ = ["FetchProgress", "Fetched", "configured", "fetch", "rebuild", "remember", "require_success"]
