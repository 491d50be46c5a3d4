"""Which of a firm's tickers is its common share. The SEC lists preferred shares and notes too, in no fixed
order."""

import re
from collections.abc import Sequence

_OTHER_PAPER = re.compile(r"-(P[A-Z]?|PR[A-Z]?|WT|WS|UN?|RI?|RW)$")
_FIFTH_LETTERS = "GHILMNOPRTUWZ"
"""On Nasdaq these mark preferred shares, notes, rights, units and warrants."""


def _doubt(ticker: str, tickers: Sequence[str], name: str) -> tuple[bool, bool, bool]:
    extends_another = any(ticker != each and ticker.startswith(each) for each in tickers)
    marked = _OTHER_PAPER.search(ticker) or (len(ticker) == 5 and ticker[-1] in _FIFTH_LETTERS)
    is_from_name = re.match(
        ".*".join(map(re.escape, ticker.partition("-")[0])), name.upper().removeprefix("THE ")
    )
    second_class = ticker.endswith("B") and f"{ticker[:-1]}A" in tickers
    return bool(marked or extends_another), not is_from_name, second_class


def common_shares(tickers: Sequence[str], name: str) -> list[str]:
    """Those that look most like it, in their order: unmarked, and spelt from the firm's name."""
    doubts = {ticker: _doubt(ticker, tickers, name) for ticker in tickers}
    return [ticker for ticker in tickers if doubts[ticker] == min(doubts.values())]
