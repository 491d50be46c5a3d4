"""Any other file that `import` reads, by its address."""

import hashlib
import re
from urllib.parse import unquote, urlsplit

from stress_assets.fetching.answers import FetchError
from stress_assets.fetching.downloads import Batch
from stress_assets.fetching.visit import Source, Visit
from stress_assets.fetching.web import Request
from stress_assets.tables import INPUTS

_LONGEST_NAME = 100


def _request(url: str) -> Request:
    """The file keeps its name, since an import may tell its bank or scenario by that."""
    try:
        last_part = unquote(urlsplit(url).path).rpartition("/")[2]
    except ValueError:
        raise FetchError("one of urls under [fetch] is no address") from None
    name = re.sub(r"[^\w .^()=-]", "_", last_part)[-_LONGEST_NAME:].strip(". ") or "download"
    return Request(url, name, f"address {hashlib.sha256(url.encode()).hexdigest()[:8]}", may_hold_key=True)


def _download(visit: Visit) -> Batch:
    answers = [visit.get(_request(url)) for url in visit.in_turn(visit.wanted.urls)]
    return Batch(source=visit.source, answers=answers)


SOURCE = Source(
    "urls",
    "Other addresses",
    "The files at the addresses that `urls` lists under `[fetch]`. They may fill any input.",
    tuple(INPUTS),
    lambda wanted: wanted.urls,
    _download,
    lambda visit: "the files at those addresses",
)
