"""Printing. Text from users' files is never read as markup or as a terminal command."""

import re
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from stress_assets.cli import waiting

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub("?", text)


def console() -> Console:
    """Piped output is not wrapped or cut to a screen's width."""
    waiting.make_way()
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 10_000)


def say(text: str = "", style: str = "") -> None:
    console().print(Text(printable(text), style=style))


def section(title: str, lines: Iterable[str], style: str = "bold") -> None:
    """A titled list, or nothing if it has no lines."""
    if listed := list(lines):
        say(f"\n{title}", style)
        for line in listed:
            console().print(Padding(Text(printable(line)), (0, 0, 0, 2), expand=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, right: Iterable[int] = ()) -> None:
    table, numeric = (
        Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True),
        set(right),
    )
    for index, header in enumerate(headers):
        table.add_column(
            Text(printable(header)), justify="right" if index in numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console().print(table)
