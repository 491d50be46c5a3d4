"""`inputs/.series.json`, in which imports note what each stored series measures."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from stress_assets.errors import InputError

FILE = ".series.json"


class Series(NamedTuple):
    """What a bank's series, or a market's, measures. Another quantity must not replace it."""

    quantity: str | None = None
    currency: str | None = None
    stand_in: bool = False
    """Whether it is the lesser of two kinds, as subordinated spreads and monthly means are."""


def read(folder: Path, *, strict: bool = True) -> dict[tuple[str, str], Series]:
    """By table, and bank or column. Unless `strict`, a damaged file counts as none."""
    path = folder / FILE
    try:
        stored = json.loads(path.read_bytes()) if path.exists() else {}
        return {(table, key): Series(**each) for table, own in stored.items() for key, each in own.items()}
    except (ValueError, TypeError, AttributeError):
        if not strict:
            return {}
        raise InputError(f"{path} is damaged. Delete it: it only notes what earlier imports held.") from None


def content(notes: Mapping[tuple[str, str], Series]) -> bytes:
    tables: dict[str, dict[str, object]] = {}
    for (table, key), series in sorted(notes.items()):
        tables.setdefault(table, {})[key] = series._asdict()
    return json.dumps(tables, indent=1, ensure_ascii=False).encode()
