"""The arguments that the commands share."""

from pathlib import Path

import click

FOLDER = click.Path(file_okay=False, path_type=Path)
study_argument = click.argument("folder", metavar="DIR", type=FOLDER)
