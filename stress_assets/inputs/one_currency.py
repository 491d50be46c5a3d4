"""All money in `inputs/` is in one currency. A run converts nothing, so a second one stops it."""

import re
from contextlib import suppress
from pathlib import Path

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.inputs import as_of, series_notes
from stress_assets.inputs.canonical import Loaded
from stress_assets.inputs.folder import files_of
from stress_assets.inputs.reading import currencies
from stress_assets.study import SETTINGS_FILE, Study
from stress_assets.tables import INPUTS, Table

Places = dict[str, str]
"""By currency, the first place that has it."""

_START_BYTES = 1 << 16
_MARK = re.compile("(?i)curr|curcd|ccy|crncy|hrung|valuta|waluta|devise|divisa|moneda|[$€£\ufffd]")


def _typed(loaded: Loaded) -> Places:
    if loaded.currencies is None:
        return {}
    first = (
        loaded.rows.assign(currency=loaded.currencies).dropna(subset="currency").drop_duplicates("currency")
    )
    places = {}
    for row in first.to_dict("records"):
        whose = ", ".join(
            str(row[name]).removesuffix(" 00:00:00")
            for name in ("bank_id", "lender_id", "date", "period_end")
            if name in row
        )
        places[row["currency"]] = f"{row['file']} row {row['row']}" + (f" ({whose})" if whose else "")
    return places


def _may_state_one(path: Path) -> bool:
    """Spares reading a long text file whose start shows no sign of a currency."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return True
    with path.open("rb") as file:
        return bool(_MARK.search(file.read(_START_BYTES).replace(b"\0", b"").decode(errors="replace")))


def typed_in(study: Study, besides: Table | None = None) -> Places:
    """The currencies that the study's files state. A file that cannot be read fails in its own turn."""
    places: Places = {}
    for table in INPUTS.values():
        if table is besides or not table.money_names:
            continue
        if any(map(_may_state_one, files_of(study.inputs, table.name))):
            with suppress(InputError):
                places = _typed(as_of.load(study, table)) | places
    return places


def _imported(study: Study, table: Table, rows: pd.DataFrame) -> Places:
    """The currencies in which imports left these rows."""
    held = set(rows["bank_id"].unique()) if "bank_id" in rows else set()
    return {
        series.currency: f"the import of {bank} into {name}, as inputs/{series_notes.FILE} notes"
        for (name, bank), series in series_notes.read(study.inputs, strict=False).items()
        if name == table.name and bank in held and series.currency
    }


def _imported_elsewhere(study: Study, table: Table) -> Places:
    noted = {name for name, _ in series_notes.read(study.inputs, strict=False)}
    places: Places = {}
    for other in INPUTS.values():
        if other is not table and other.money_names and other.name in noted:
            with suppress(InputError):
                places |= _imported(study, other, as_of.load(study, other).rows)
    return places


def require(study: Study, table: Table, loaded: Loaded) -> None:
    """Stop if these rows of the table, as they were read, bring a second currency into the study."""
    if not table.money_names:
        return
    typed, imported = _typed(loaded), _imported(study, table, loaded.rows)
    if study.settings.currency:
        places = imported | typed | {study.settings.currency: SETTINGS_FILE}
    elif typed:
        places = _imported_elsewhere(study, table) | typed_in(study, besides=table) | imported | typed
    elif imported and (others := typed_in(study, besides=table)):
        places = others | imported
    else:
        return
    if len(found := currencies.distinct(places)) > 1:
        raise InputError(
            f"{table.name}: a study has one currency, and this one has "
            + "; ".join(f"{each} in {places[each]}" for each in found)
            + f". A run converts nothing. Set `currency` in {SETTINGS_FILE}, take the rows in any other out "
            "of inputs/, and import them together with exchange rates, such as the ECB's eurofxref-hist.zip."
        )
