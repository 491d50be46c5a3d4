"""The FDIC's BankFind: the insured banks' financial reports, a quarter at a time, and their failures."""

import hashlib
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from stress_assets.fetching import clock
from stress_assets.fetching.answers import FetchError, json_object
from stress_assets.fetching.downloads import Answer, Batch
from stress_assets.fetching.visit import WITHDRAWN, Source, Visit, address, without_login
from stress_assets.fetching.web import Request
from stress_assets.importing.sources.filing_codes import FDIC, codes, rules
from stress_assets.importing.sources.options import MONEY_UNITS
from stress_assets.text.quarters import describe, last_day, quarter_of, quarter_range, shift
from stress_assets.text.wording import listed

PAGE_ROWS = 10_000
_AMENDED_QUARTERS = 4
_FAILURE_FIELDS = ["CERT", "NAME", "FAILDATE", "RESTYPE"]


class _Pages(NamedTuple):
    answers: list[Answer]
    rows: list[dict[str, Any]]


def financial_fields() -> list[str]:
    return ["CERT", "REPDTE", "RSSDID", "NAME", "CITY", "STALP", *codes(FDIC, *rules(FDIC))]


def _selection(visit: Visit) -> list[str]:
    """The filters that narrow the banks. States are quoted, or Oregon would be an operator."""
    wanted, filters = visit.wanted, []
    if wanted.certs:
        filters.append(f"CERT:({' OR '.join(map(str, sorted(wanted.certs)))})")
    if states := [f'"{state}"' for state in sorted(wanted.states)]:
        filters.append(f"STALP:({' OR '.join(states)})")
    if wanted.min_assets:
        thousands = wanted.min_assets * MONEY_UNITS[visit.settings.money_unit] / MONEY_UNITS["thousands"]
        filters.append(f"ASSET:[{thousands:.0f} TO *]")
    return filters


def _page(path: Path) -> tuple[int, list[dict[str, Any]]]:
    """The number of rows that the request found, and those in this answer."""
    answer = json_object(path)
    try:
        return int(answer["meta"]["total"]), [dict(each["data"]) for each in answer["data"]]
    except (KeyError, TypeError, ValueError):
        raise FetchError("the answer lacks meta.total or data, so its layout may have changed") from None


def _all_pages(visit: Visit, endpoint: str, query: dict[str, str], name: str, subject: str) -> _Pages:
    pages, totals = _Pages([], []), set()
    while True:
        paging = {"sort_by": "CERT", "sort_order": "ASC", "limit": PAGE_ROWS, "offset": len(pages.rows)}
        url = address(visit.wanted.hosts.fdic, f"/banks/{endpoint}?{urlencode(query | paging)}")
        answer = visit.get(Request(url, f"{name}-{len(pages.answers) + 1}.json", subject, _page))
        total, rows = _page(visit.downloads.path(answer))
        totals.add(total)
        pages.answers.append(answer)
        pages.rows.extend(rows)
        if not rows or len(pages.rows) >= total:
            break
    if len(totals) > 1:
        raise FetchError(f"{name} changed between its pages. Fetch again")
    if len(pages.rows) != total:
        raise FetchError(
            f"the answers for {name} have {len(pages.rows):,} rows, but give a total of {total:,}"
        )
    return pages


def _financials(visit: Visit, quarter: str, subject: str) -> _Pages:
    day = f"{last_day(quarter):%Y%m%d}"
    filters = " AND ".join([f"REPDTE:{day}", *_selection(visit)])
    query = {"filters": filters, "fields": ",".join(financial_fields())}
    pages = _all_pages(visit, "financials", query, f"financials-{quarter}", subject)
    banks = {str(row.get("CERT")) for row in pages.rows if str(row.get("REPDTE")) == day}
    if len(banks) < len(pages.rows):
        raise FetchError(f"the answers for {quarter} repeat a bank, or hold another quarter's rows")
    return pages


def _subjects(visit: Visit) -> dict[str, str]:
    """By closed quarter. Other banks or fields make another subject, so every quarter is asked for anew."""
    choice = hashlib.sha256(repr([_selection(visit), financial_fields()]).encode()).hexdigest()[:8]
    quarters = quarter_range(visit.since, shift(quarter_of(clock.now()), -1))
    return {quarter: f"financials of {quarter}, selection {choice}" for quarter in quarters}


def _due(visit: Visit, subjects: dict[str, str]) -> list[str]:
    """The quarters that are new, that may have appeared since, or that may have been amended."""
    asked, filled = visit.earlier(with_empty=True), visit.earlier()
    published = [quarter for quarter, subject in subjects.items() if subject in filled]
    recent = {*list(subjects)[-_AMENDED_QUARTERS:], *published[-_AMENDED_QUARTERS:]}
    return [quarter for quarter, subject in subjects.items() if subject not in asked or quarter in recent]


def _tell_withdrawn(visit: Visit, quarter: str, subject: str, pages: _Pages) -> None:
    batches = (batch for batch in reversed(visit.downloads.batches) if batch.source == visit.source)
    last = next(
        filter(None, ([each for each in batch.answers if each.subject == subject] for batch in batches)), []
    )
    held = (
        row
        for each in last
        if visit.downloads.is_intact(each)
        for row in _page(visit.downloads.path(each))[1]
    )
    certs = {str(row.get("CERT")) for row in pages.rows}
    if gone := [
        f"{row.get('NAME')} ({row.get('CERT')})" for row in held if str(row.get("CERT")) not in certs
    ]:
        visit.notes.append(f"It no longer has the filing of {listed(gone, 12)} for {quarter}. {WITHDRAWN}")


def _by_hand(visit: Visit) -> str:
    query = urlencode(
        {"filters": f"REPDTE:{last_day(visit.since):%Y%m%d}", "limit": PAGE_ROWS, "format": "csv"}
    )
    url = without_login(address(visit.wanted.hosts.fdic, f"/banks/financials?{query}"))
    return f"{url}, and the same for each later quarter"


def _download(visit: Visit) -> Batch:
    subjects = _subjects(visit)
    answers, empty, without_rows = list[Answer](), list[Answer](), []
    fields, certs = set[str](), set[str]()
    for quarter in visit.in_turn(_due(visit, subjects)):
        pages = _financials(visit, quarter, subjects[quarter])
        _tell_withdrawn(visit, quarter, subjects[quarter], pages)
        (answers if pages.rows else empty).extend(pages.answers)
        without_rows += [] if pages.rows else [quarter]
        fields.update(*pages.rows)
        certs.update(str(row.get("CERT")) for row in pages.rows)
    if not answers:
        raise FetchError(
            f"it has no filing since {visit.since} for these banks. Look at since, certs, states and "
            "min_assets under [fetch]"
        )
    if without_rows:
        visit.notes.append(
            f"It has no filings for {describe(without_rows)}. "
            "A quarter appears about seven weeks after its end."
        )
    if absent := [field for field in financial_fields() if field not in fields]:
        visit.notes.append(f"No row has {listed(absent, 90)}. The FDIC drops a field that it does not know.")
    if unknown := [str(cert) for cert in visit.wanted.certs if str(cert) not in certs]:
        visit.notes.append(f"These quarters have no filing under the certificate {listed(unknown, 60)}.")
    failures = _all_pages(visit, "failures", {"fields": ",".join(_FAILURE_FIELDS)}, "failures", "failures")
    if not failures.rows:
        raise FetchError("its list of failed banks is empty")
    return Batch(source=visit.source, answers=answers + failures.answers, empty=empty)


SOURCE = Source(
    "fdic",
    "The FDIC",
    "The insured banks' quarterly financial reports and failures, from the FDIC's BankFind.",
    ("banks", "balance_sheets", "loan_books", "repricing"),
    lambda wanted: wanted.takes_insured_banks,
    _download,
    _by_hand,
    per_second=5,
    filed_through=max,
)
