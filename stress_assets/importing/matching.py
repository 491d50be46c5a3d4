"""Which bank of the study a download means."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from itertools import chain, count

import pandas as pd

from stress_assets.importing.sources.download import IDENTIFIERS, NUMERIC_IDS
from stress_assets.text.ids import loose_id

_LEGAL_FORMS = re.compile(
    r"\b(the|inc|incorporated|corp|corporation|co|company|plc|ag|ab|as|nv|sa|spa|llc|ltd|publ|and)\b"
)

Facts = Mapping[str, str]


def plain_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    return re.sub(r"\W+", "", _LEGAL_FORMS.sub("", re.sub(r"[./]", "", name.casefold())))


def natural_id(label: str, facts: Facts) -> str:
    """The id for a new bank."""
    for kind in ("called", "ticker", *IDENTIFIERS):
        if kind in facts:
            return f"{kind.upper()}{facts[kind]}" if kind in NUMERIC_IDS else facts[kind]
    return label


class Register:
    """The study's banks, by everything that they are known by."""

    def __init__(self, banks: pd.DataFrame) -> None:
        self.facts: dict[str, dict[str, str]] = {}
        self._index: dict[tuple[str, str], list[str]] = {}
        for row in banks.astype("str").to_dict("records"):
            self.learn(row["bank_id"], {name: value for name, value in row.items() if pd.notna(value)})

    def learn(self, bank: str, facts: Facts) -> dict[str, str]:
        """Note what was not yet known of a bank, new or not, and return that. What the user typed stands."""
        known = self.facts.setdefault(bank, {})
        news = {name: value for name, value in {**facts, "bank_id": bank}.items() if name not in known}
        known |= news
        for name, value in news.items():
            self._index.setdefault(
                (name, plain_name(value) if name == "name" else loose_id(value)), []
            ).append(bank)
        return news

    def _only(self, kind: str, value: str, facts: Facts) -> str | None:
        """The one bank known so, unless a surer identifier shows it to be another."""
        sure = IDENTIFIERS[: IDENTIFIERS.index(kind)] if kind in IDENTIFIERS[:-1] else IDENTIFIERS[:-1]
        fitting = [
            bank
            for bank in self._index.get((kind, value), [])
            if all(
                loose_id(self.facts[bank][name]) == loose_id(facts[name])
                for name in sure
                if name in facts and name in self.facts[bank]
            )
        ]
        return fitting[0] if len(fitting) == 1 else None

    def by_identifier(self, label: str, facts: Facts) -> str | None:
        """By any of the `IDENTIFIERS`, in the bank's own column or as its id. A bare label may be any."""
        given = [(kind, facts[kind]) for kind in IDENTIFIERS if kind in facts]
        tries = [*given, *(("bank_id", text) for kind, value in given for text in (value, kind + value))]
        if not given:
            tries = [(kind, label) for kind in ("bank_id", *IDENTIFIERS)]
            tries += [("bank_id", kind + label) for kind in NUMERIC_IDS]
        tries += [(kind, facts["called"]) for kind in ("bank_id", "ticker") if "called" in facts]
        return next(filter(None, (self._only(kind, loose_id(value), facts) for kind, value in tries)), None)

    def knows(self, label: str) -> bool:
        return bool(self.by_identifier(label, {}) or self._only("name", plain_name(label), {}))

    def match(self, banks: Mapping[str, Facts]) -> tuple[dict[str, str], list[str]]:
        """The study's id for each label that it knows, and the labels that only a name gave away."""
        tickers = Counter(facts.get("ticker") for facts in banks.values())
        names = Counter(plain_name(facts.get("name", label)) for label, facts in banks.items())
        found, by_name = {}, []
        for label, facts in banks.items():
            # One ticker may have belonged to two firms, which a file then tells apart by another id.
            unshared = {
                name: value for name, value in facts.items() if name != "ticker" or tickers[value] == 1
            }
            if bank := self.by_identifier(label, unshared):
                found[label] = bank
        for label, facts in banks.items():
            name = plain_name(facts.get("name", label))
            if label not in found and name and names[name] == 1:
                bank = self._only("name", name, facts)
                if bank and bank not in found.values():
                    found[label] = bank
                    by_name.append(label)
        return found, by_name

    def add(self, label: str, facts: Facts) -> str:
        """An id for a new bank, which no other has in any spelling."""
        plain = {name: value for name, value in facts.items() if name != "ticker"}
        choices = [natural_id(label, facts), natural_id(label, plain)]
        numbered = (f"{choices[0]}_{number}" for number in count(2))
        bank = next(
            each for each in chain(choices, numbered) if ("bank_id", loose_id(each)) not in self._index
        )
        self.learn(bank, {})
        return bank
