"""The arguments that the commands share."""

from collections.abc import Callable
from pathlib import Path

import click

from stress_assets.text.quarters import parse_quarter

FOLDER = click.Path(file_okay=False, path_type=Path)
study_argument = click.argument("folder", metavar="DIR", type=FOLDER)
quarter_option = click.option(
    "--quarter", metavar="2008Q3", type=parse_quarter, help="By default, the latest with results."
)
scenario_option = click.option(
    "--scenario", metavar="NAME", help="By default, the one that takes most capital."
)
group_option = click.option(
    "--group",
    metavar="NAME",
    help="Only the banks of this group in banks.csv, or of a country, a state or a size, "
    'as in "state CA" or "size over 100 billion".',
)
details_option = click.option(
    "--details", is_flag=True, help="Also print the stress test, every finding and every warning."
)


def edit_options(command: Callable[..., None]) -> Callable[..., None]:
    """Without them, whatever the user has typed, emptied or deleted in the inputs stays so."""
    revised = "Where the publisher has revised a value that you edited, take the publisher's."
    restore = "Undo all your edits of these rows, and bring back the rows and banks that you deleted."
    command = click.option("--restore", is_flag=True, help=restore)(command)
    return click.option("--take-revised", is_flag=True, help=revised)(command)
