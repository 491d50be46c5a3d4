import inspect
import os
import ssl
from datetime import UTC, datetime
from functools import partial
from types import SimpleNamespace

import httpx
import pandas as pd
import pytest

from stress_assets.fetching import clock
from tests.driver import Driver, bankstress
from tests.fetching.replay import Server
from tests.shared_data import shared


@pytest.fixture(autouse=True)
def time(monkeypatch):
    """The day is `now`, and waits are noted in place of being waited."""
    state = SimpleNamespace(now=datetime(2023, 4, 3, 15, tzinfo=UTC), waits=[])
    monkeypatch.setattr(clock, "now", lambda: state.now)
    monkeypatch.setattr(clock, "sleep", state.waits.append)
    return state


@pytest.fixture
def server(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    # Loading the certificates would take longer than most of these tests, and the server speaks plain HTTP.
    monkeypatch.setattr(
        httpx, "Client", partial(httpx.Client, verify=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    )
    with Server() as running:
        yield running
        running.shutdown()


@pytest.fixture
def publishers(server):
    return server.publishers


@pytest.fixture
def yahoo(monkeypatch):
    """Stands in for `yfinance.Ticker`. Calls must fit the signatures of yfinance's own source."""
    import yfinance
    from yfinance.scrapers.history import PriceHistory

    recorded = pd.read_csv(shared("samples/yahoo/SIVB.csv"), index_col="Date", parse_dates=True)
    recorded = recorded.tz_localize("America/New_York").assign(**{"Dividends": 0.0, "Stock Splits": 0.0})
    state = SimpleNamespace(prices={"JPM": recorded, "^GSPC": recorded}, calls=[], faults=[], outages=set())
    construction = inspect.signature(yfinance.Ticker)

    def ticker(*arguments, **options):
        symbol = construction.bind(*arguments, **options).arguments["ticker"]

        def history(**options):
            inspect.signature(PriceHistory.history).bind(None, **options)
            state.calls.append((symbol, options))
            if symbol in state.outages:
                if not yfinance.config.debug.hide_exceptions:
                    raise TimeoutError("timed out")
                return yfinance.utils.empty_df()
            if state.faults:
                raise state.faults.pop()
            return state.prices.get(symbol, yfinance.utils.empty_df()).copy()

        return SimpleNamespace(history=history)

    monkeypatch.setattr(yfinance, "Ticker", ticker)
    return state


@pytest.fixture
def study(tmp_path, server, yahoo):
    """A new study, with every publisher pointed at this machine."""
    bankstress("init", tmp_path / "watch")
    settings = tmp_path / "watch" / "bankstress.toml"
    settings.write_text(settings.read_text("utf-8").replace("[fetch.hosts]\n", server.hosts()), "utf-8")
    return Driver(tmp_path / "watch")
