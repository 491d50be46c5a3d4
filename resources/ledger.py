"""The warehouse's record of what it holds and what that was computed from."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from stress_assets.tables import INPUTS
from stress_assets.tables.frames import WHOLE


class Publication(NamedTuple):
    """A quarter of a table, or with the quarter `WHOLE` an input or unpartitioned table as a whole."""

    table_name: str
    quarter: str
    row_count: int
    digest: str
    sources: Mapping[str, str]
    filled: list[str]
    headline: float | None = None
    reason: str | None = None


class Notice(NamedTuple):
    """Something that a gate let through with a warning."""

    table_name: str
    quarter: str
    rule: str
    row_count: int
    message: str
    banks: str | None = None
    """Their ids, a line each, unless it is about all banks or none."""
    first_day: str | None = None


class Holdings:
    """One table's publications. A ledger shares them with the next, unless that replaces some."""

    def __init__(self, publications: Iterable[Publication] = ()) -> None:
        self.by_quarter = {each.quarter: each for each in sorted(publications, key=lambda each: each.quarter)}
        self._with_rows = [each for each in self.by_quarter.values() if each.row_count]
        self._quarters = [each.quarter for each in self._with_rows]

    def with_rows(self, first: str, last: str) -> list[Publication]:
        return self._with_rows[bisect_left(self._quarters, first) : bisect_right(self._quarters, last)]


class Ledger:
    def __init__(self, publications: Iterable[Publication] = ()) -> None:
        by_table = defaultdict(list)
        for publication in publications:
            by_table[publication.table_name].append(publication)
        self._tables = defaultdict(Holdings, {name: Holdings(own) for name, own in by_table.items()})

    def replacing(
        self, table: str, quarters: Collection[str] | None, publications: Iterable[Publication]
    ) -> "Ledger":
        """The ledger with these publications in place of the table's quarters, or of all of them."""
        kept = [
            each
            for each in self._tables[table].by_quarter.values()
            if quarters is not None and each.quarter not in quarters
        ]
        changed = Ledger()
        changed._tables.update(self._tables | {table: Holdings([*kept, *publications])})
        return changed

    @property
    def tables(self) -> list[str]:
        return [name for name, holdings in self._tables.items() if holdings.by_quarter]

    def holdings(self, table: str) -> Holdings:
        return self._tables[table]

    def get(self, table: str, quarter: str = WHOLE) -> Publication | None:
        return self._tables[table].by_quarter.get(quarter)

    def quarters(self, table: str) -> list[str]:
        """The quarters published, empty ones included."""
        return [quarter for quarter in self._tables[table].by_quarter if quarter != WHOLE]

    def with_rows(self, table: str, first: str = "0000Q1", last: str = "9999Q4") -> list[Publication]:
        return self._tables[table].with_rows(first, last)

    def row_count(self, table: str) -> int:
        whole = self.get(table)
        return whole.row_count if whole else sum(each.row_count for each in self.with_rows(table))

    def first_available(self) -> dict[str, str]:
        """For each input table and `table.column` that holds a value, the first quarter in which it does."""
        first: dict[str, str] = {}
        for name, table in INPUTS.items():
            for each in self.with_rows(name, first="0000Q1" if table.quarterly else WHOLE):
                for available in (name, *(f"{name}.{column}" for column in each.filled)):
                    first.setdefault(available, each.quarter)
        return first
