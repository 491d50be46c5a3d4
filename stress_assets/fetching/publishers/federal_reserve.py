"""The Federal Reserve's stress test of one year: its history, its scenarios and its results."""

from datetime import date
from functools import partial
from pathlib import Path

from stress_assets.fetching import clock
from stress_assets.fetching.answers import FetchError, MissingError, PassingError, csv_rows
from stress_assets.fetching.downloads import Answer, Batch
from stress_assets.fetching.visit import Source, Visit, address, without_login
from stress_assets.fetching.web import Request
from stress_assets.importing import Outcome
from stress_assets.text.wording import listed

_SCENARIO_QUARTERS = 13
SCENARIO_FILES = {
    2025: (
        "2025-Table_1A_Historic_Domestic.csv",
        "2025-Table_2A_Supervisory_Baseline_Domestic.csv",
        "2025-Table_3A_Supervisory_Severely_Adverse_Domestic.csv",
    ),
    2026: (
        "2026_Final_Historic_Domestic.csv",
        "2026_Final_Supervisory_Baseline_Domestic.csv",
        "2026_Final_Supervisory_Severely_Adverse_Domestic.csv",
    ),
}


def _require_whole(name: str, year: int, path: Path) -> None:
    """A file that is cut off at a row's end shows only by what it should end with."""
    rows = csv_rows(path)
    if "Historic" in name:
        is_whole = f"{year - 1} Q4" in rows[-1]
    elif "Supervisory" in name:
        is_whole = len(rows) > _SCENARIO_QUARTERS
    else:
        is_whole = any(cell.startswith(str(year)) for row in rows[1:] for cell in row[:1])
    if not is_whole:
        raise PassingError("the answer ends early, and may be cut off")


def _file(visit: Visit, name: str) -> Answer:
    """A published file stays as it is, so it is asked for once."""
    if (held := visit.earlier().get(name)) and visit.downloads.is_intact(held):
        return held
    url = address(visit.wanted.hosts.federal_reserve, f"/supervisionreg/files/{name}")
    return visit.get(Request(url, name, name, partial(_require_whole, name, visit.wanted.stress_test or 0)))


def _results(visit: Visit, year: int) -> list[Answer]:
    if visit.wanted.takes_insured_banks:
        visit.notes.append("Its results are left out: they are of the insured banks' holding companies.")
        return []
    try:
        return [_file(visit, f"public_results_DFAST_{year}.csv")]
    except MissingError:
        if clock.now().date() >= date(year, 8, 1):
            raise
        visit.notes.append(f"The results of {year} are not published yet. They come in June.")
        return []


def _download(visit: Visit) -> Batch:
    year = visit.wanted.stress_test
    if year is None or year not in SCENARIO_FILES:
        raise FetchError(
            f"its files are named anew each year, and only those of {listed(list(map(str, SCENARIO_FILES)))} "
            f"are known. For {year}, put their addresses into urls under [fetch], in place of stress_test"
        )
    answers = [_file(visit, name) for name in visit.in_turn(SCENARIO_FILES[year])] + _results(visit, year)
    return Batch(source=visit.source, answers=answers, adds_banks=not visit.wanted.tickers)


def _by_hand(visit: Visit) -> str:
    year, folder = (
        visit.wanted.stress_test or 0,
        address(visit.wanted.hosts.federal_reserve, "/supervisionreg/files/"),
    )
    names = [*SCENARIO_FILES.get(year, ["the scenarios"]), f"public_results_DFAST_{year}.csv"]
    return f"{listed(names)} from {without_login(folder)}"


def _tell_unmatched(visit: Visit, outcome: Outcome) -> None:
    for file in (file for file in outcome.files if "stress_disclosures" in file.delivery.tables):
        matched = {outcome.tickers.get(bank, bank) for bank in file.banks.values()}
        if unmatched := [ticker for ticker in visit.wanted.tickers if ticker not in matched]:
            visit.notes.append(
                f"No results were found for {listed(unmatched, 60)}. If one was tested, put its holding "
                "company's RSSD id into the column rssd of inputs/banks.csv, and fetch again."
            )


SOURCE = Source(
    "federal_reserve",
    "The Federal Reserve",
    "The scenarios, history and results of the Federal Reserve's stress test.",
    ("banks", "scenarios", "macro_history", "stress_disclosures"),
    lambda wanted: wanted.stress_test,
    _download,
    _by_hand,
    review=_tell_unmatched,
)
