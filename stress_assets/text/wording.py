"""Counts and lists in a sentence."""

import re
from collections.abc import Mapping, Sequence


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tally(counts: Mapping[str, int], between: str = " and ") -> str:
    """`2 rows and 1 value`, from the count of each noun. It is empty if all are 0."""
    return between.join(plural(count, noun) for noun, count in counts.items() if count)


def listed(names: Sequence[str], most: int = 5, conjunction: str = "and") -> str:
    """`a, b and c`, or the first few and how many more there are."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else list(names)
    # A name may have a comma in it.
    between = "; " if any(", " in each for each in shown) else ", "
    return f" {conjunction} ".join(filter(None, [between.join(shown[:-1]), *shown[-1:]]))


def words(label: str) -> str:
    return label.replace("_", " ")


def sentences(*each: str | None) -> str:
    """Those that are there, as one text."""
    return " ".join(filter(None, each))


def single_stops(text: str) -> str:
    """A name such as Banco Santander S.A. ends its sentence by itself."""
    return re.sub(r"(?<=\w\.)\.(?= |$)", "", text)


def as_sentence(phrase: str) -> str:
    return f"{phrase[0].upper()}{phrase[1:]}."
