"""The SEC's company facts for each ticker."""

import re
import unicodedata
from datetime import timedelta
from pathlib import Path

from stress_assets.fetching import clock
from stress_assets.fetching.answers import FetchError, MissingError, json_object
from stress_assets.fetching.downloads import Answer, Batch
from stress_assets.fetching.visit import WITHDRAWN, Source, Visit, address, without_login
from stress_assets.fetching.web import Request
from stress_assets.importing.sources.sec_tickers import common_shares
from stress_assets.text.quarters import last_day, quarter_of, shift
from stress_assets.text.wording import listed

_FILED_WITHIN = timedelta(days=75)
"""Of a period's end, by a large firm's annual report. Quarters' reports come sooner."""


def _contact(visit: Visit) -> str:
    """As a header can hold it: in ASCII, on one line."""
    plain = unicodedata.normalize("NFKD", visit.wanted.contact or "").encode("ascii", "ignore").decode()
    if not re.search(r"\S+@\S+\.\S+", plain):
        raise FetchError(
            "it answers only callers who give a name and an e-mail address. "
            'Add --contact "Name name@example.org"'
        )
    return " ".join(re.findall(r"[!-~]+", plain))


def _firms(path: Path) -> dict[str, tuple[int, str]]:
    """By ticker, each firm's CIK and name."""
    try:
        entries = json_object(path).values()
        return {str(each["ticker"]): (int(each["cik_str"]), str(each.get("title", ""))) for each in entries}
    except (KeyError, TypeError, ValueError, AttributeError):
        raise FetchError("the list lacks ticker or cik_str, so its layout may have changed") from None


def _objection(ticker: str, firms: dict[str, tuple[int, str]]) -> str | None:
    if ticker not in firms:
        return f"it lists no ticker {ticker}. Correct it in tickers under [fetch] in bankstress.toml"
    cik, name = firms[ticker]
    common = common_shares([each for each, firm in firms.items() if firm[0] == cik], name)
    if ticker in common:
        return None
    return (
        f"{ticker} is a preferred share, note or second class of {common[0]}, and its price does not "
        f"value the firm. Put {common[0]} in its place in tickers under [fetch] in bankstress.toml"
    )


def _periods(path: Path) -> set[str]:
    """The days for which the facts give total assets."""
    try:
        return {str(each["end"]) for each in json_object(path)["facts"]["us-gaap"]["Assets"]["units"]["USD"]}
    except (KeyError, TypeError):
        return set()


def _facts(visit: Visit, ticker: str, cik: int, contact: str) -> list[Answer]:
    url = address(visit.wanted.hosts.sec_data, f"/api/xbrl/companyfacts/CIK{cik:010d}.json")
    try:
        answer = visit.get(Request(url, f"{ticker}.json", ticker, json_object, contact))
    except MissingError:
        visit.notes.append(
            f"It has no company facts of {ticker}. A bank without a holding company files with its own "
            "regulator: import its call report, or type its figures into inputs/balance_sheets.csv."
        )
        return []
    periods, held = _periods(visit.downloads.path(answer)), visit.held(ticker)
    if periods and held and (gone := _periods(held) - periods):
        visit.notes.append(f"It no longer has the filing of {ticker} for {listed(sorted(gone))}. {WITHDRAWN}")
    due = last_day(shift(quarter_of(clock.now() - _FILED_WITHIN), -1)).isoformat()
    if periods and max(periods) < due:
        visit.notes.append(f"The facts of {ticker} lag: they end on {max(periods)}, and {due} is past due.")
    return [answer]


def _download(visit: Visit) -> Batch:
    contact, url = _contact(visit), address(visit.wanted.hosts.sec, "/files/company_tickers.json")
    answers = [visit.get(Request(url, "company_tickers.json", "the list of tickers", _firms, contact))]
    firms = _firms(visit.downloads.path(answers[0]))
    for ticker in visit.in_turn(visit.wanted.tickers):
        if ticker not in firms and ticker in visit.earlier():
            visit.notes.append(f"It no longer lists {ticker}, whose filings stay as they are.")
        elif objection := _objection(ticker, firms):
            visit.faults.append(objection)
        else:
            answers += _facts(visit, ticker, firms[ticker][0], contact)
    return Batch(source=visit.source, answers=answers, since=visit.since)


def _by_hand(visit: Visit) -> str:
    hosts = visit.wanted.hosts
    listing = without_login(address(hosts.sec, "/files/company_tickers.json"))
    facts = without_login(address(hosts.sec_data, "/api/xbrl/companyfacts/CIK0000000000.json"))
    return f"{listing} and, with each firm's cik_str in ten digits, {facts}"


SOURCE = Source(
    "sec",
    "The SEC",
    "The listed banks' 10-K and 10-Q figures, from the SEC's company facts.",
    ("banks", "balance_sheets"),
    lambda wanted: wanted.tickers,
    _download,
    _by_hand,
    per_second=8,
    is_by_bank=True,
    filed_through=min,
)
