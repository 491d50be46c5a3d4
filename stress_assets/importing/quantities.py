"""What each stored series measures, so that another quantity never replaces it as a revision.

Imports keep that in `inputs/.series.json`. For a series that was typed, only its values can tell.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from stress_assets.importing.drafts import Draft
from stress_assets.importing.sources.download import Delivery, Download, Series
from stress_assets.inputs import series_notes
from stress_assets.inputs.reading import currencies
from stress_assets.tables import INPUTS
from stress_assets.text.wording import listed

_WITH_MONEY = {name for name, table in INPUTS.items() if table.money_names}
_GUARDED = ("market_data", "cds_spreads", "balance_sheets", "market_indicators")
_REVISION = {"price": 0.25, "market_cap": 0.25, "total_assets": 0.25, "spread_bp": 0.2, "market_index": 0.05}
"""The most by which a revision moves a whole series, at the median. One value may be any misprint."""


class Quantities:
    def __init__(self, folder: Path) -> None:
        self.target = folder / series_notes.FILE
        self.paths = [self.target] if self.target.exists() else []
        self._series = series_notes.read(folder)
        self._before = dict(self._series)

    @property
    def changed(self) -> bool:
        return self._series != self._before

    def content(self) -> bytes:
        return series_notes.content(self._series)

    def banks_by_currency(self) -> dict[tuple[str, str], list[str]]:
        """By table and currency, the banks whose money was imported in it. A spread is no money."""
        banks: dict[tuple[str, str], list[str]] = {}
        for (table, bank), series in self._series.items():
            if series.currency and table in _WITH_MONEY:
                banks.setdefault((table, series.currency), []).append(bank)
        return banks

    @property
    def rates_base(self) -> str | None:
        """The currency per unit of which exchange rates were imported."""
        return self._series.get(("exchange_rates", "units_per_unit"), Series()).currency

    def _doubtful(self, draft: Draft, rows: pd.DataFrame, kinds: dict[str, Series]) -> pd.DataFrame:
        """The rows of the banks that change a stored value, or whose series is called otherwise. Only those
        need comparing one by one, which is slow for thousands."""
        if "bank_id" not in rows:
            return rows
        held = ((bank, self._series.get((draft.table.name, bank), Series())) for bank in kinds)
        relabelled = [bank for bank, series in held if _other_kind(series, kinds[bank])]
        revised = rows.loc[draft.revised_by(rows), "bank_id"].unique()
        return rows[rows["bank_id"].isin([*relabelled, *revised])]

    def admit(
        self,
        download: Download,
        delivery: Delivery,
        draft: Draft,
        rows: pd.DataFrame,
        kinds: dict[str, Series],
    ) -> pd.DataFrame:
        """The rows without the series that would replace another quantity. With --replace, the stored
        series go instead. `kinds` says what the series are, by bank or by column."""
        table, reasons = draft.table.name, dict[str, list[str]]()
        for key, new, old in _pairs(draft, self._doubtful(draft, rows, kinds)) if table in _GUARDED else ():
            held = self._series.get((table, key), Series()) if len(old.columns) else Series()
            if why := _conflict(held, kinds[key], new, old):
                if download.options.replace:
                    draft.erase(list(old.columns), key if "bank_id" in rows else None)
                    self._series.pop((table, key), None)
                    delivery.notes.append(
                        f"{key}: its stored {listed(list(old.columns))} made way, as --replace asks."
                    )
                else:
                    rows.loc[
                        rows["bank_id"] == key if "bank_id" in rows else rows.index, list(old.columns)
                    ] = np.nan
                    reasons.setdefault(why, []).append(key)
                    del kinds[key]
        for key, series in kinds.items():
            held = self._series.get((table, key), Series())
            if series.quantity or series.currency:
                self._series[table, key] = Series(
                    series.quantity or held.quantity, series.currency or held.currency, series.stand_in
                )
        for why, keys in reasons.items():
            delivery.notes.append(
                f"The stored values of {listed(keys, 20)} in {table} stay, and this file's were not taken: "
                f"{why}. To take this file's in their place: {download.command(replace=True)}"
            )
        values = [column.name for column in draft.table.values if column.name in rows]
        return rows.dropna(subset=values, how="all")


def _pairs(draft: Draft, rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Each series that the study already has values of: its key, and the new and the stored values."""
    if rows.empty:
        return
    stored = draft.rows().fillna({"tenor_years": 5})
    key = [column.name for column in draft.table.key if column.name != "bank_id"]
    numbers = [
        column.name for column in draft.table.values if column.kind == "number" and column.name in rows
    ]
    if "bank_id" in rows:
        held = dict(iter(stored[stored["bank_id"].isin(rows["bank_id"])].groupby("bank_id")))
        groups = [(bank, own, held[bank], numbers) for bank, own in rows.groupby("bank_id") if bank in held]
    else:
        groups = [(name, rows, stored, [name]) for name in numbers]
    for name, new, old, columns in groups:
        both = [each for each in columns if new[each].notna().any() and old[each].notna().any()]
        if both:
            yield name, *(each.drop_duplicates(key).set_index(key)[both] for each in (new, old))


def _other_kind(held: Series, incoming: Series) -> str | None:
    if held.quantity and incoming.quantity and held.quantity != incoming.quantity:
        return f"they are {held.quantity}, and this file has {incoming.quantity}"
    if held.currency and incoming.currency and currencies.distinct([held.currency, incoming.currency])[1:]:
        return f"they are in {held.currency}, and this file has {incoming.currency}"
    return None


def _conflict(held: Series, incoming: Series, new: pd.DataFrame, old: pd.DataFrame) -> str | None:
    if why := _other_kind(held, incoming):
        return why
    new, old = new.align(old, join="inner")
    if incoming.stand_in and not held.quantity and ((new - old).abs() > 1e-6 * old.abs()).any().any():
        return f"this file has {incoming.quantity}, which differ from them"
    for name in (name for name in _REVISION if name in new):
        ratio = np.log((new[name] / old[name]).where(lambda each: each > 0).dropna())
        if len(ratio) > 1 and abs(ratio).median() > _REVISION[name] and not _rescaled(ratio, name):
            return f"this file's {name} differs by too much for a revision"
    return None


def _rescaled(ratio: pd.Series, name: str) -> bool:
    """Whether it is the same series in another unit, or the same price restated for a split."""
    power = ratio.median() / np.log(10)
    steady = ratio.max() - ratio.min() < 1e-4
    return steady and (abs(power - round(power)) < 1e-4 or (name == "price" and len(ratio) > 2))
