"""The commands that write a finished study's results for others. Each imports what it needs when it runs."""

from pathlib import Path

import click

from stress_assets.cli.arguments import group_option, quarter_option, scenario_option, study_argument
from stress_assets.text.quarters import parse_range


def _tell(what: str, path: Path, outdated: list[str]) -> None:
    from stress_assets.cli.terminal import say, section

    say(f"{what.capitalize()}: {path}")
    section(f"These results are stale or half-finished, and the {what} says so", outdated, "bold yellow")


@click.command()
@study_argument
@quarter_option
@scenario_option
@group_option
@click.option(
    "--bank", "banks", multiple=True, metavar="ID", help="In a large study, give this bank a page too."
)
def report(
    folder: Path, quarter: str | None, scenario: str | None, group: str | None, banks: tuple[str, ...]
) -> None:
    """Write a quarter's HTML report to DIR/reports.

    With --scenario or --group it gets a file of its own, beside the quarter's usual one.
    """
    from stress_assets.report import write_report
    from stress_assets.study import Study

    _tell("report", *write_report(Study.open(folder), quarter, banks=banks, scenario=scenario, group=group))


@click.command()
@study_argument
@click.argument("file", metavar="FILE.docx", type=click.Path(path_type=Path))
@quarter_option
@scenario_option
@group_option
def brief(folder: Path, file: Path, quarter: str | None, scenario: str | None, group: str | None) -> None:
    """Write a few pages for Word: the summary, the list of banks, the main charts and the caveats."""
    from stress_assets.report.word.brief import write_brief
    from stress_assets.study import Study

    _tell("briefing", *write_brief(Study.open(folder), file, quarter, scenario, group))


@click.command()
@study_argument
@click.argument("out", type=click.Path(path_type=Path))
@click.option(
    "--format",
    "style",
    type=click.Choice(["xlsx", "csv", "parquet"]),
    help="By default as OUT ends, else CSV.",
)
@click.option("--table", "tables", metavar="TABLE", multiple=True, help="Only this table. Repeatable.")
@click.option("--quarters", metavar="2008Q1..2009Q4", help="Only these quarters.")
def export(folder: Path, out: Path, style: str | None, tables: tuple[str, ...], quarters: str | None) -> None:
    """Export tables to a workbook (OUT.xlsx), or to a folder of CSV or Parquet files."""
    from stress_assets.cli.terminal import say
    from stress_assets.export import export
    from stress_assets.study import Study
    from stress_assets.text.wording import plural

    exported = export(Study.open(folder), out, style, tables, parse_range(quarters) if quarters else None)
    say(f"Wrote {out} ({plural(len(exported.files), 'file')}).")
    for note in exported.notes:
        say(note, "yellow")


COMMANDS = (report, brief, export)
