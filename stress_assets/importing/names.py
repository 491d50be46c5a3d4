"""A bank goes by the name in its latest source, unless the user has typed one."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from stress_assets.importing.matching import Register, plain_name
from stress_assets.importing.record import Record
from stress_assets.importing.sources.download import Delivery
from stress_assets.importing.sources.us_filings import INSURED_BANK
from stress_assets.tables import INPUTS, Column, Table
from stress_assets.tables.declaration import BANK
from stress_assets.text.quarters import last_day

_NAMES = Table("bank_names", "", "inputs", (BANK,), (Column("name", "", "text"),), quarterly=False)


def _last_days(delivery: Delivery) -> dict[str, str]:
    """By label, the day up to which the file has its rows."""
    found: dict[str, str] = {}
    for name, rows in delivery.tables.items():
        key = INPUTS[name].key[0]
        if "bank_id" in rows and key.kind in ("date", "quarter") and len(rows):
            for label, last in rows.groupby("bank_id")[key.name].max().items():
                day = f"{last_day(last) if key.kind == 'quarter' else last:%Y-%m-%d}"
                found[str(label)] = max(found.get(str(label), ""), day)
    return found


class Names:
    """Its `record` has each name that an import gave, and the day and the kind of that source."""

    def __init__(self, folder: Path, register: Register) -> None:
        self._register, self.record = register, Record(folder, _NAMES, afresh=not register.facts)

    def update(self, delivery: Delivery, ids: dict[str, str], named: Collection[str]) -> None:
        """`named` has the banks that had a name before this file. An insured bank's name never replaces that
        of its group."""
        if "name" not in delivery.banks:
            return
        days, given = _last_days(delivery), self.record.cells.to_dict("index")
        kind, noted = (
            "bank" if delivery.series_of("balance_sheets", "").quantity == INSURED_BANK else "group",
            {},
        )
        for label, name in delivery.banks["name"].dropna().items():
            if (bank := ids.get(str(label))) is None:
                continue
            facts, last, day = self._register.facts[bank], given.get((bank,)), days.get(str(label), "")
            if last is None and bank not in named:
                noted[bank] = facts["name"], day, kind
            elif (
                last
                and last["name"] == facts["name"]
                and day > last["day"]
                and kind in ("group", last["kind"])
            ):
                if plain_name(name) != plain_name(facts["name"]):
                    delivery.notes.append(f"{facts['name']} is now called {name}.")
                    facts["name"] = name
                noted[bank] = facts["name"], day, kind
        index = pd.MultiIndex.from_arrays([list(noted)], names=["bank_id"])
        self.record.note(pd.DataFrame(list(noted.values()), index, ["name", "day", "kind"], dtype="str"))
