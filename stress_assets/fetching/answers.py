"""What can be wrong with a publisher's answer. Each message follows the publisher's name."""

import csv
import io
import json
import re
from pathlib import Path
from typing import Any

from stress_assets.errors import StudyError

_WEB_PAGE = re.compile(
    rb"(?is)(\xef\xbb\xbf)?\s*(<\?xml.*?>\s*)?<(!doctype\s+html|!--|html|head|body|script|meta)"
)


class FetchError(StudyError):
    """A source cannot be taken."""


class MissingError(FetchError):
    """The publisher has no such file."""


class PassingError(FetchError):
    """A fault that may pass, so the request is tried again."""

    def __init__(self, cause: str, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


def require_data(path: Path) -> None:
    with path.open("rb") as file:
        start = file.read(2048)
    if not start.strip():
        raise PassingError("the answer is empty")
    if _WEB_PAGE.match(start):
        raise FetchError(
            "the answer is a web page in place of data. The site may be down, or turn programs away"
        )


def json_object(path: Path) -> dict[str, Any]:
    try:
        answer = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise PassingError("the answer is cut off, or is no JSON") from None
    if not isinstance(answer, dict):
        raise FetchError("the answer is JSON of an unknown layout")
    return answer


def csv_rows(path: Path) -> list[list[str]]:
    try:
        rows = [row for row in csv.reader(io.StringIO(path.read_text("utf-8-sig", "replace"))) if row]
    except csv.Error:
        raise FetchError("the answer is no CSV file") from None
    if not rows or len(rows[-1]) < len(rows[0]):
        raise PassingError("the answer is cut off within a row")
    return rows
