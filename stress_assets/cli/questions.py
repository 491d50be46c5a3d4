"""The commands that question a finished study. Each imports what it needs when it runs."""

from pathlib import Path
from typing import Any

import click

from stress_assets.api import open_study
from stress_assets.cli.arguments import FOLDER, quarter_option, scenario_option, study_argument


@click.command()
@study_argument
@click.argument("bank")
@quarter_option
@scenario_option
def explain(folder: Path, bank: str, quarter: str | None, scenario: str | None) -> None:
    """Trace a bank's headline numbers, step by step, back to the input files."""
    from stress_assets.cli.terminal import say

    say(str(open_study(folder).explain(bank, quarter, scenario=scenario)))


@click.command("what-if")
@study_argument
@click.argument("name")
@click.argument("more", metavar="", nargs=-1)
@click.option(
    "--set",
    "changes",
    metavar="KEY=VALUE...",
    multiple=True,
    required=True,
    help="Such as stress.hurdle_pct=7.5.",
)
def what_if(folder: Path, name: str, changes: tuple[str, ...], more: tuple[str, ...]) -> None:
    """Run the study under other settings in DIR/variants/NAME, and compare."""
    from stress_assets.cli.progress import TerminalProgress
    from stress_assets.cli.terminal import say
    from stress_assets.variants import parse_changes

    study = open_study(folder)
    with TerminalProgress() as progress:
        variant = study.what_if(name, parse_changes([*changes, *more]), progress=progress)
    say(f"\n{study.compare(variant)}\n\nThe variant, with its report: {variant.root}")


@click.command()
@study_argument
@click.option("--like", metavar="SCENARIO", help="By default, the one that takes most capital.")
@click.option(
    "--vary",
    metavar="SERIES=FROM:TO:COUNT",
    multiple=True,
    help="Levels as in unemployment_pct=6:14:9, signed changes as in rates=-1:+4:11, or times=0.5:2:7. "
    "Negative levels are written real_gdp_growth_pct=level:-2:-8:7. Once or twice.",
)
@click.option("--over", metavar="STEPS", type=int, help="The quarters that a change takes, by default 4.")
@click.option("--history", is_flag=True, help="Instead, replay the economy from every past quarter.")
@click.option("--bank", "banks", multiple=True, metavar="ID", help="Draw this bank's frontier first.")
@quarter_option
@click.option(
    "--out",
    metavar="FILE.html",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The page, with the table beside it as CSV. By default, DIR's name with -sweep, in this folder.",
)
def sweep(folder: Path, out: Path | None, **options: Any) -> None:
    """Take every bank through hundreds of versions of a scenario, and find where each breaks."""
    from stress_assets.cli.terminal import say

    study = open_study(folder)
    page = out or Path(f"{study.root.name}-sweep.html")
    say(f"{study.sweep(out=page, **options)}\n\nPage: {page}\nTable: {page.with_suffix('.csv')}")


@click.command()
@study_argument
@click.argument("other", type=FOLDER)
def compare(folder: Path, other: Path) -> None:
    """Say what differs in the study OTHER: settings, inputs, and the results that moved most."""
    from stress_assets.cli.terminal import say

    say(str(open_study(folder).compare(other)))


@click.command()
@study_argument
@click.argument("file", metavar="FILE.zip", type=click.Path(path_type=Path))
def freeze(folder: Path, file: Path) -> None:
    """Store a study's inputs, settings, library versions and the digests of its results, for an auditor."""
    from stress_assets.cli.terminal import say
    from stress_assets.text.commands import command

    open_study(folder).freeze(file)
    say(f"Wrote {file}. To compute it again: {command('verify', file)}")


@click.command()
@click.argument("file", metavar="FILE.zip", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def verify(file: Path) -> None:
    """Compute a frozen study again, and name any table, file or version that differs."""
    from stress_assets.cli.progress import TerminalProgress
    from stress_assets.cli.terminal import say
    from stress_assets.questions import audit

    with TerminalProgress() as progress:
        found = audit.verify(file, progress)
    say(str(found))
    if not found.reproduced:
        raise SystemExit(1)


COMMANDS = (explain, what_if, sweep, compare, freeze, verify)
