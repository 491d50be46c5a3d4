"""Which of a file's banks are taken, and as which of the study's."""

import re
from collections import Counter

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.matching import Facts, Register
from stress_assets.importing.sources.download import IDENTIFIERS, NUMERIC_IDS, Delivery, Download
from stress_assets.text.wording import listed

Wanted = dict[str, str | None]
"""The file's labels to take, each with its bank if the study has it."""


def _chosen(
    register: Register, flags: list[str], facts: dict[str, Facts], found: dict[str, str], bulk: bool
) -> Wanted:
    """The labels that --bank picks. `LABEL=ID` also says which bank one is, and a file of one bank is that
    bank, whatever it calls itself."""
    own = Register(pd.DataFrame([{**each, "bank_id": label} for label, each in facts.items()]))
    labels, chosen = {bank: label for label, bank in found.items()}, Wanted()
    for flag in flags:
        name, _, told = flag.rpartition("=") if "=" in flag and flag not in facts else (flag, "", "")
        if len(facts) == 1 and len(flags) == 1 and not (bulk and own.by_identifier(name, {})):
            name, told = next(iter(facts)), told or flag
        bare = re.sub(f"(?i)^({'|'.join(NUMERIC_IDS)})(?=\\d)", "", name)
        label = (
            name
            if name in facts
            else labels.get(register.by_identifier(name, {}) or "") or own.by_identifier(bare, {})
        )
        if not label:
            raise InputError(f"It has no bank '{name}', but {listed(list(facts), 8)}.")
        chosen[label] = (
            (register.by_identifier(told, {}) or register.add(told, {})) if told else found.get(label)
        )
    return chosen


def _require_apart(ids: dict[str, str], delivery: Delivery) -> None:
    """Two labels may be one bank only where one follows the other in time, as after a change of name."""
    for bank in (bank for bank, count in Counter(ids.values()).items() if count > 1):
        labels = [label for label in ids if ids[label] == bank]
        for rows in (rows for rows in delivery.tables.values() if "bank_id" in rows):
            own = rows[rows["bank_id"].isin(labels)]
            spans = own.groupby("bank_id")[own.columns[0]].agg(["min", "max"]).sort_values("min")
            if (spans["min"].to_numpy()[1:] <= spans["max"].to_numpy()[:-1]).any():
                raise InputError(
                    f"Its series {listed(labels)} would both be the bank {bank}. Pick one with --bank, or "
                    f"give each its own id with --bank LABEL=ID."
                )


def _tell_absent(register: Register, before: set[str], ids: dict[str, str], delivery: Delivery) -> None:
    absent = sorted(before - set(ids.values()))
    if filers := [
        bank for bank in absent if "rssd" in register.facts[bank] or bank.upper().startswith("RSSD")
    ]:
        delivery.notes.append(f"Banks of the study that it has no filing for: {listed(filers, 60)}.")
    if others := [bank for bank in absent if bank not in filers]:
        delivery.notes.append(
            f"Banks of the study that have no rssd to find their filing by: {listed(others, 60)}."
        )


def _tell_failures(
    register: Register, facts: dict[str, Facts], ids: dict[str, str], namesakes: Wanted, delivery: Delivery
) -> None:
    failed = [f"{bank} on {facts[label]['failed_on']}" for label, bank in ids.items()]
    delivery.notes.append(f"Failed: {listed(failed, 60)}." if failed else "It lists no bank of the study.")
    for label, bank in ids.items():
        if (typed := register.facts[bank]["failed_on"]) != facts[label]["failed_on"]:
            delivery.notes.append(f"{bank} keeps the failed_on that inputs/banks.csv gives it, {typed}.")
    for label, namesake in namesakes.items():
        delivery.notes.append(
            f"A bank with the name of {namesake} failed on {facts[label]['failed_on']}. If it is the same, "
            f"put {label} into the column cert of inputs/banks.csv, and import again."
        )
    if unsought := [bank for bank, known in register.facts.items() if "cert" not in known]:
        delivery.notes.append(f"Banks of the study that have no cert to look for: {listed(unsought, 60)}.")


def tell_warnings(delivery: Delivery, ids: dict[str, str]) -> None:
    """Name the filings that were taken and warned of, by the study's ids."""
    for cause, filings in delivery.warnings.items():
        taken = filings[filings["bank_id"].isin(ids)].dropna()
        named = [
            f"{ids[label]} on {day:%Y-%m-%d}" + (f" ({detail})" if detail else "")
            for label, day, detail in taken.itertuples(index=False)
        ]
        if named:
            delivery.notes.append(f"{cause}: {listed(named, 60)}.")


def _wanted(
    register: Register, download: Download, delivery: Delivery, facts: dict[str, Facts], found: dict[str, str]
) -> Wanted:
    """The first that applies: the banks that --bank names; of a whole population, or where no bank is to be
    added, those that the study has; else all."""
    options = download.options
    if options.banks and facts:
        chosen = _chosen(register, list(options.banks), facts, found, delivery.bulk)
        for label in [] if delivery.bulk else facts.keys() - chosen.keys():
            delivery.pass_over(label, "--bank names others")
        return chosen
    if not options.adds_banks:
        return dict(found)
    if delivery.bulk and not options.all_banks:
        if not found and not delivery.lists_failures:
            raise InputError(
                f"None of its {len(facts):,} filers is a bank of the study. Give the banks' RSSD ids in the "
                "column rssd of inputs/banks.csv, pick filers by that id with --bank, or take all: "
                + download.command(all_banks=True)
            )
        return dict(found)
    return {label: found.get(label) for label in facts}


def _tell_possible_twins(
    register: Register, facts: dict[str, Facts], unmatched: set[str], delivery: Delivery
) -> None:
    """A new bank may be one of the study's `unmatched` ones that lacks the file's kind of id."""
    kinds = [kind for kind in IDENTIFIERS if any(kind in each for each in facts.values())]
    if kinds and any(register.facts[bank].keys().isdisjoint(kinds) for bank in unmatched):
        delivery.notes.append(
            f"Some banks of the study have no {kinds[0]}. If a new bank is one of them, put the {kinds[0]} "
            "into its row of inputs/banks.csv, remove the new row and its data, and import again."
        )


def claim(register: Register, download: Download, delivery: Delivery) -> tuple[dict[str, str], list[str]]:
    """Match the file's banks, choose among them, add the new ones, and tell what is doubtful. Gives the
    study's id for each label that is taken, and the banks that are new."""
    before = set(register.facts)
    facts: dict[str, Facts] = {
        str(label): {name: value for name, value in row.items() if pd.notna(value)}
        for label, row in delivery.banks.to_dict("index").items()
    }
    found, by_name = register.match(facts)
    namesakes: Wanted = {label: found.pop(label) for label in by_name if delivery.lists_failures}
    ids = {}
    for label, bank in _wanted(register, download, delivery, facts, found).items():
        ids[label] = bank or register.add(label, facts[label])
        register.learn(ids[label], {name: value for name, value in facts[label].items() if name != "called"})
    _require_apart(ids, delivery)
    if added := [bank for bank in ids.values() if bank not in before]:
        _tell_possible_twins(register, facts, before - set(ids.values()), delivery)
    if guessed := [label for label in by_name if label in ids and label not in namesakes]:
        told = "; ".join(f"{facts[label].get('name', label)} is {ids[label]}" for label in guessed)
        delivery.notes.append(f"Matched by name alone: {told}.")
    if delivery.lists_failures:
        _tell_failures(register, facts, ids, namesakes, delivery)
    elif delivery.bulk and not download.options.banks:
        _tell_absent(register, before, ids, delivery)
    return ids, added
