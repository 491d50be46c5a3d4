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
_FITTED_ROWS = 200
"""Fitting a longer table to the terminal would take seconds."""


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


def _print_plainly(lines: Sequence[Sequence[str]], numeric: set[int]) -> None:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "  ".join(f"{{:{'>' if at in numeric else '<'}{width}}}" for at, width in enumerate(widths))
    console().out("\n".join(layout.format(*line) for line in lines), highlight=False)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, right: Iterable[int] = ()) -> None:
    rows, numeric = list(rows), set(right)
    if len(rows) > _FITTED_ROWS:
        _print_plainly([[printable(cell) for cell in line] for line in (headers, *rows)], numeric)
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        table.add_column(
            Text(printable(header)), justify="right" if index in numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console().print(table)
