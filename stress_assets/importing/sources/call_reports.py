"""The FFIEC's bulk call reports: a tab-separated file per schedule, with a row per insured bank."""

import re
from collections.abc import Callable
from functools import reduce

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import filing_codes, us_filings
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.importing.sources.filing_codes import CALL, Filed, Filings
from stress_assets.inputs.reading.blocks import Block

FILE = re.compile(
    r"(?i)FFIEC[ _]CDR[ _]Call[ _](?:Bulk|Schedule)[ _](?P<schedule>[A-Z]+)[ _](?P<day>\d{8})\s*(\(.*\))?"
)
ACQUISITION_DATE = "RIAD9106"
"""After an acquisition that gives the bank a new basis of accounting, its income starts again."""
SCHEDULES = (
    *("POR", "RC", "RCB", "RCCI", "RCE", "RCEI", "RCEII", "RCM", "RCN", "RCO", "RI", "RIA", "RIBI"),
    # Regulatory capital is one schedule to 2013, has two parts I in 2014, and one since.
    *("RCR", "RCRIA", "RCRIB", "RCRI"),
)


def is_read(file: re.Match[str]) -> bool:
    """Part II of RC-R is large, and only in 2014 does part I lack the risk-weighted assets."""
    schedule = file["schedule"].upper()
    return schedule in SCHEDULES or (schedule == "RCRII" and file["day"].endswith("2014"))


def acquisition_dates(block: Block, column: str) -> pd.Series:
    """A bank that was not acquired files zeros."""
    return block.where(~block.text(column).str.fullmatch(r"0+([.,]0+)?")).dates(column, "mdy")


class _Schedules:
    """A quarter's files, joined by bank."""

    def __init__(self, blocks: list[Block]) -> None:
        # The row under the codes holds their labels.
        filled = [block.where(block.digits("IDRSSD").notna()) for block in blocks]
        self._parts = [(block, block.digits("IDRSSD")) for block in filled]
        if any(ids.duplicated().any() for _, ids in self._parts):
            raise InputError("A schedule lists a bank twice. Get the file again.")
        self.filers = pd.Index(pd.concat([ids for _, ids in self._parts]).unique())

    def _by_filer(self, values: pd.Series, ids: pd.Series) -> pd.Series:
        return values.set_axis(ids[values.index]).reindex(self.filers)

    def first(self, header: str, read: Callable[[Block, str], pd.Series]) -> pd.Series | None:
        found = (self._by_filer(read(block, header), ids) for block, ids in self._parts if header in block)
        return next(found, None)

    def code(self, name: str) -> Filed | None:
        """A code may stand in several schedules, each for the banks on one of the forms."""
        found = [
            Filed(self._by_filer(filed.amounts, ids), self._by_filer(filed.unreadable, ids).eq(True))
            for block, ids in self._parts
            if (filed := filing_codes.column(block, name))
        ]
        return reduce(Filed.otherwise, found) if found else None


def read(download: Download) -> Delivery | None:
    blocks = [block for sheet in download.sheets if (block := download.block("IDRSSD", sheet=sheet))]
    named = [match for block in blocks if (match := FILE.match(block.sheet.label))]
    if not named:
        return None
    schedules = _Schedules(blocks)
    delivery, rssd = Delivery("FFIEC call reports", "", bulk=True), schedules.filers.to_series()
    day = pd.to_datetime(named[0]["day"], format="%m%d%Y", errors="coerce")
    keys = pd.DataFrame({"period_end": pd.Series(day, rssd.index, "datetime64[us]"), "bank_id": rssd})
    filings = Filings(CALL, keys, schedules.code)
    if filings["total_assets"].isna().all():
        raise InputError("It lacks schedule RC, the balance sheet. Import the FFIEC's whole zip file.")
    us_filings.deliver(download, delivery, filings, schedules.first(ACQUISITION_DATE, acquisition_dates))
    rows, given = delivery.tables["balance_sheets"], {match["schedule"].upper() for match in named}
    if "RCM" not in given or not given & {"RCE", "RCEI"}:
        rows = rows.assign(short_term_wholesale_funding=float("nan"))
    expected = [name for name in us_filings.money_columns(CALL) if name != "foreign_deposits"]
    if lacking := [name for name in expected if rows[name].isna().all() and not filings.short_of(name)]:
        delivery.notes.append(f"Its schedules do not give {', '.join(lacking)}.")
    delivery.tables["balance_sheets"] = rows.reset_index(drop=True)
    facts = {
        name: schedules.first(f"Financial Institution {name.title()}", Block.text)
        for name in ("name", "city", "state")
    }
    cert = schedules.first("FDIC Certificate Number", Block.digits)
    cert = None if cert is None else cert.where(cert != "0")
    delivery.banks = identities(rssd, rssd=rssd, cert=cert, **facts, country="US", sector="depository")
    return delivery
