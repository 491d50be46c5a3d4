"""The items of US filings, from the codes that `filing_codes.csv` lists for each form and era.

| Column | Meaning |
|---|---|
| `form` | `call` for the call reports, `y9c` for FR Y-9C, `fdic` for the FDIC's fields |
| `schedule` | where on the form to look |
| `first`, `last` | the quarters for which the row holds |
| `codes` | a sum of codes, and of other items in lower case. After a bar comes the sum for other filers |
| `zero` | `blank` where a code's 0 means that it was not reported |

A sum is empty if a term is blank, unless that term is in brackets. It is also empty if all are blank, or if
one cannot be read. A file with a column for each code must have those in brackets too, since a code that it
lacks is not 0. Only one with a question mark, which some years or filers do not have, may be absent. On a
call report, a code of four characters is the consolidated RCFD item, or RCON for a bank without foreign
offices. A filing that leaves its own era's codes blank is read by the other eras'.
"""

import csv
import re
from collections.abc import Callable, Iterator
from functools import cache, reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.inputs.reading.blocks import Block

CALL, Y9C, FDIC = "call", "y9c", "fdic"
_TERM = re.compile(r"(?P<sign>[+-]?) ?(?P<bracket>\[?)(?:(?P<times>\d+)\*)?(?P<name>[\w.]+)(?P<mark>\??)")


class Term(NamedTuple):
    name: str
    factor: float
    optional: bool
    may_be_absent: bool


class Rule(NamedTuple):
    """One sum that gives an item, and the quarters for which it does."""

    terms: tuple[Term, ...]
    first: pd.Timestamp
    last: pd.Timestamp
    zero_is_blank: bool


def _terms(text: str) -> Iterator[Term]:
    for term in _TERM.finditer(text):
        sign = -1 if term["sign"] == "-" else 1
        yield Term(term["name"], sign * int(term["times"] or 1), bool(term["bracket"]), bool(term["mark"]))


@cache
def rules(form: str) -> dict[str, list[Rule]]:
    """By item, in the order in which they are tried."""
    found: dict[str, list[Rule]] = {}
    for row in csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines()):
        if form in row["form"].split():
            first = pd.Period(row["first"] or "1900Q1").start_time
            last = pd.Period(row["last"] or "2200Q4").end_time
            found.setdefault(row["item"], []).extend(
                Rule(tuple(_terms(text)), first, last, row["zero"] == "blank")
                for text in row["codes"].split("|")
            )
    return found


def codes(form: str, *items: str) -> list[str]:
    """The codes that these items are made of."""
    names = [term.name for item in items for rule in rules(form).get(item, ()) for term in rule.terms]
    found = (codes(form, name) if name in rules(form) else [name] for name in names)
    return list(dict.fromkeys(code for each in found for code in each))


class Filed(NamedTuple):
    """A code or an item, by filing."""

    amounts: pd.Series
    unreadable: pd.Series
    """Where the amount is NaN because a cell holds something that is no number."""

    def otherwise(self, other: "Filed") -> "Filed":
        """With the other's amounts where these are blank."""
        blank = self.amounts.isna() & ~self.unreadable
        return Filed(self.amounts.mask(blank, other.amounts), self.unreadable | (blank & other.unreadable))

    def only(self, filings: pd.Series) -> "Filed":
        return Filed(self.amounts.where(filings), self.unreadable & filings)


def column(block: Block, header: str) -> Filed | None:
    if header not in block:
        return None
    amounts = block.numbers(header)
    unreadable = amounts.index.isin(block.unread[block.position(header)].index)
    return Filed(amounts, pd.Series(unreadable, amounts.index))


class Filings:
    """A file's filings on one form. `filings[item]` gives an item's amounts as filed, NaN without one."""

    def __init__(
        self,
        form: str,
        keys: pd.DataFrame,
        read: Callable[[str], Filed | None],
        *,
        omits_blanks: bool = False,
    ) -> None:
        """`keys` has each filing's `period_end` and `bank_id`. `read` gives a code, if the file has it. A
        single filing `omits_blanks`: it has no row for what its filer need not report."""
        self._omits_blanks, self._absent = omits_blanks, dict[str, list[str]]()
        """For each code and item that the file cannot give, the codes that it lacks."""
        self.form, self.keys, self._read = form, keys, read
        self._blank = Filed(pd.Series(np.nan, keys.index), pd.Series(False, keys.index))
        self._known: dict[str, Filed] = {}

    def __getitem__(self, item: str) -> pd.Series:
        return self._item(item).amounts

    def unreadable(self, *items: str) -> pd.Series:
        """The filings in which a cell of any of these items cannot be read."""
        return pd.concat([self._item(item).unreadable for item in items], axis=1).any(axis=1)

    def _code(self, code: str) -> Filed:
        if code not in self._known:
            if self.form == CALL and len(code) == 4:
                self._known[code] = self._code(f"RCFD{code}").otherwise(self._code(f"RCON{code}"))
                is_absent = f"RCFD{code}" in self._absent and f"RCON{code}" in self._absent
            else:
                found = self._read(code)
                self._known[code], is_absent = found or self._blank, found is None and not self._omits_blanks
            if is_absent:
                self._absent[code] = [code]
        return self._known[code]

    def _lacking(self, rule: Rule) -> list[str]:
        needed = (term.name for term in rule.terms if not term.may_be_absent)
        return [code for name in needed for code in self._absent.get(name, ())]

    def short_of(self, *items: str) -> list[str]:
        """The codes for want of which these items are empty, if the file has others of them."""
        for item in items:
            self._item(item)
        lacking = list(dict.fromkeys(code for item in items for code in self._absent.get(item, ())))
        has_others = lacking and any(
            self._code(code).amounts.notna().any() for code in codes(self.form, *items)
        )
        return lacking if has_others else []

    def _sum(self, rule: Rule) -> Filed:
        parts = [
            self._item(term.name) if term.name.islower() else self._code(term.name) for term in rule.terms
        ]
        amounts = np.array([part.amounts.to_numpy() for part in parts])
        unreadable = np.any([part.unreadable.to_numpy() for part in parts], axis=0)
        blank = np.isnan(amounts) | ((amounts == 0) & rule.zero_is_blank)
        needed = [not term.optional for term in rule.terms]
        empty = blank[needed].any(axis=0) | blank.all(axis=0) | unreadable | bool(self._lacking(rule))
        total = np.array([term.factor for term in rule.terms]) @ np.where(blank, 0, amounts)
        index = self.keys.index
        return Filed(pd.Series(np.where(empty, np.nan, total), index), pd.Series(unreadable, index))

    def _item(self, item: str) -> Filed:
        if item not in self._known:
            own = rules(self.form).get(item, [])
            sums = [self._sum(rule) for rule in own]
            if own and all(lacks := [self._lacking(rule) for rule in own]):
                self._absent[item] = min(lacks, key=len)
            if len(own) > 1:
                in_force = (self.keys["period_end"].between(rule.first, rule.last) for rule in own)
                sums = [*map(Filed.only, sums, in_force), *sums]
            self._known[item] = reduce(Filed.otherwise, sums) if sums else self._blank
        return self._known[item]
