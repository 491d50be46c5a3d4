"""The SEC's company facts for each ticker."""

import re
import unicodedata
from pathlib import Path

from stress_assets.fetching.answers import FetchError, json_object
from stress_assets.fetching.downloads import Batch
from stress_assets.fetching.visit import Source, Visit, address
from stress_assets.fetching.web import Request


def _contact(visit: Visit) -> str:
    """As a header can hold it: in ASCII, on one line."""
    plain = unicodedata.normalize("NFKD", visit.wanted.contact or "").encode("ascii", "ignore").decode()
    if not re.search(r"\S+@\S+\.\S+", plain):
        raise FetchError(
            "it answers only callers who give a name and an e-mail address. "
            'Add --contact "Name name@example.org"'
        )
    return " ".join(re.findall(r"[!-~]+", plain))


def _ciks(path: Path) -> dict[str, int]:
    """By ticker, in the SEC's order, which has a firm's common share first."""
    try:
        return {str(each["ticker"]): int(each["cik_str"]) for each in json_object(path).values()}
    except (KeyError, TypeError, ValueError):
        raise FetchError("the list lacks ticker or cik_str, so its layout may have changed") from None


def _require_common_share(ticker: str, ciks: dict[str, int]) -> None:
    if ticker not in ciks:
        raise FetchError(
            f"it lists no ticker {ticker}. Correct it in tickers under [fetch] in bankstress.toml"
        )
    common = next(each for each, cik in ciks.items() if cik == ciks[ticker])
    if common != ticker:
        raise FetchError(
            f"{ticker} is a preferred share, note or second class of {common}, and its price does not "
            f"value the firm. Put {common} in its place in tickers under [fetch] in bankstress.toml"
        )


def _download(visit: Visit) -> Batch:
    hosts, contact = visit.wanted.hosts, _contact(visit)
    url = address(hosts.sec, "/files/company_tickers.json")
    answers = [visit.get(Request(url, "company_tickers.json", "the list of tickers", _ciks, contact))]
    ciks = _ciks(visit.downloads.path(answers[0]))
    for ticker in visit.in_turn(visit.wanted.tickers):
        if ticker not in ciks and ticker in visit.earlier():
            visit.notes.append(f"It no longer lists {ticker}, whose filings stay as they are.")
            continue
        _require_common_share(ticker, ciks)
        url = address(hosts.sec_data, f"/api/xbrl/companyfacts/CIK{ciks[ticker]:010d}.json")
        answers.append(visit.get(Request(url, f"{ticker}.json", ticker, json_object, contact)))
    return Batch(source=visit.source, answers=answers, since=visit.since)


SOURCE = Source(
    "sec",
    "The SEC",
    "The listed banks' 10-K and 10-Q figures, from the SEC's company facts.",
    ("banks", "balance_sheets"),
    lambda wanted: wanted.tickers,
    _download,
    per_second=8,
    filed_through=min,
)
