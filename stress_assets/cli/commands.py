"""The command line. Each command imports what it needs when it runs, so that `--help` is instant."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path
from typing import Any

import click

from stress_assets import __version__
from stress_assets.cli import questions, waiting, writing
from stress_assets.cli.arguments import FOLDER, details_option, edit_options, study_argument
from stress_assets.errors import StudyError
from stress_assets.orchestration.collecting import seldom_collecting
from stress_assets.text.quarters import parse_quarter, parse_range


def _zone(name: str) -> str:
    from stress_assets.settings import known_zone

    return known_zone(name)


class _Commands(click.Group):
    """Turns what a user can mend into a message and a non-zero exit."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A name that the terminal's encoding lacks must not end a run.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (StudyError, OSError) as error:
            from stress_assets.cli.terminal import printable

            raise click.ClickException(printable(str(error))) from None
        except KeyboardInterrupt:
            click.echo("\nInterrupted. What was finished is kept, and the next run does the rest.", err=True)
            sys.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="bankstress")
def main() -> None:
    """Market-based bank solvency measures and funding stress.

    A study is a folder with inputs/ and an optional bankstress.toml. Start with `bankstress demo`.
    """
    context = click.get_current_context()
    context.with_resource(waiting.watched(context.invoked_subcommand))


@main.command()
@click.argument("folder", metavar="[DIR]", type=FOLDER, default="demo")
@details_option
def demo(folder: Path, details: bool) -> None:
    """Write a simulated banking system to DIR (./demo) and run it."""
    from stress_assets.cli.running import run_and_summarise
    from stress_assets.demo import write_demo

    run_and_summarise(write_demo(folder), details=details)


@main.command()
@study_argument
@click.option("--workbook", is_flag=True, help="Also write one workbook to type all inputs into.")
def init(folder: Path, workbook: bool) -> None:
    """Start a study: commented settings and empty input files."""
    from stress_assets.study import Study

    study = Study.create(folder)
    if not workbook:
        click.echo(f"{study.root} is ready. Fetch, import or type its inputs/, then check and run.")
        return
    from stress_assets.export import template
    from stress_assets.inputs.own_workbook import FILE
    from stress_assets.text.commands import command

    state = "is ready" if template.write_template(study) else "is there already, and stays as it is"
    path = folder / FILE
    click.echo(f"{path} {state}. Fill it in, then {command('import', folder, path)}.")


@main.command()
@study_argument
@click.option(
    "--ticker",
    "tickers",
    metavar="JPM",
    multiple=True,
    help="A listed bank, from the SEC and Yahoo. Repeatable.",
)
@click.option("--insured", is_flag=True, help="Every bank that the FDIC insures.")
@click.option(
    "--cert", "certs", metavar="628", type=int, multiple=True, help="Only this insured bank. Repeatable."
)
@click.option("--since", metavar="2021Q4", type=parse_quarter, help="By default, five years back.")
@click.option(
    "--stress-test", metavar="YEAR", type=int, help="The Federal Reserve's stress test of this year."
)
@click.option("--contact", metavar="TEXT", help="Your name and e-mail address, which the SEC asks for.")
@click.option("--offline", is_flag=True, help="Import what downloads/ holds, without the network.")
@edit_options
def fetch(folder: Path, **choices: Any) -> None:
    """Download public data and import it.

    The flags are remembered under [fetch] in the settings, so a later fetch needs none, and asks only for
    what is new. If a source fails, the others are taken all the same.
    """
    from stress_assets.cli.fetching import fetch_and_tell

    fetch_and_tell(folder, choices)


@main.command("import")
@study_argument
@click.argument(
    "files",
    metavar="FILE...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
)
@click.option("--dry-run", is_flag=True, help="Say what would be imported, and write nothing.")
@click.option(
    "--as", "target", metavar="TABLE.COLUMN", help="What the numbers are, in a file of no known source."
)
@click.option(
    "--bank",
    "banks",
    metavar="ID",
    multiple=True,
    help="The bank of a one-bank file, or one to pick from a file of many. LABEL=ID renames it. Repeatable.",
)
@click.option("--column", metavar="NAME", help="With --as: the file's column that holds the numbers.")
@click.option(
    "--where",
    metavar="COLUMN=VALUE",
    multiple=True,
    help="With --as: only the rows with this value, to pick one of several series. Repeatable.",
)
@click.option(
    "--scale", type=float, default=1, help="With --as: a factor, such as 0.001 for thousands to millions."
)
@click.option(
    "--all-banks", is_flag=True, help="Take every filer of a bulk file, not only the study's banks."
)
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook, or the file of a zip.")
@click.option("--source", metavar="NAME", help="The publisher, such as yahoo or cds-table.")
@click.option(
    "--unit",
    type=click.Choice(
        [
            "units",
            "thousands",
            "lakhs",
            "millions",
            "crores",
            "billions",
            "trillions",
            "pence",
            "cents",
            "bp",
            "percent",
            "fraction",
        ]
    ),
    help="The unit of the file's money, prices or spreads.",
)
@click.option(
    "--currency", metavar="EUR", type=str.upper, help="The currency that it is in, or the one to pick."
)
@click.option(
    "--frequency",
    type=click.Choice(["daily", "weekly", "monthly", "quarterly", "yearly"]),
    help="How far apart its rows are.",
)
@click.option("--tenor", metavar="YEARS", type=float, help="The tenor of its CDS, or the one to pick.")
@click.option(
    "--seniority",
    type=click.Choice(["senior", "non-preferred", "subordinated"]),
    help="Their seniority, or the one to pick.",
)
@click.option("--scenario", metavar="NAME", help="The name of a Federal Reserve scenario.")
@click.option("--jump-off", metavar="2015Q4", type=parse_quarter, help="Its jump-off.")
@click.option(
    "--replace", is_flag=True, help="Let a series replace a stored one that measures something else."
)
@edit_options
@click.option(
    "--timezone", metavar="Europe/Berlin", type=_zone, help="The exchange's, for dates stamped in UTC."
)
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="For dates such as 03/04/2008.")
@click.option("--decimal-mark", type=click.Choice([".", ","]), help="For numbers such as 1,234.")
def import_(folder: Path, files: tuple[Path, ...], dry_run: bool, **options: Any) -> None:
    """Turn downloads into inputs.

    Knows the Federal Reserve's and the EBA's stress tests, FR Y-9C, call reports, the FDIC, the SEC, FRED,
    Yahoo, CRSP, Compustat, Datastream, Bloomberg, Refinitiv, Markit, the SystemicRisk toolbox's workbook, the
    Treasury's yields, the ECB's exchange rates and any vendor's daily prices, also inside a zip. Of a
    workbook it takes every sheet that is named after an input table. For any
    other table, give --as. It prints what it decided, and a flag overrides each decision.
    """
    from stress_assets.cli.importing import import_and_tell
    from stress_assets.importing import Options
    from stress_assets.study import Study

    reading = {
        name: value for name in ("date_order", "decimal_mark", "timezone") if (value := options.pop(name))
    }
    import_and_tell(Study.open(folder), files, Options(**options, reading=reading), dry_run)


@main.command()
@study_argument
@click.argument("name")
@click.option("--like", metavar="SCENARIO", help="The scenario whose moves from step 0 are scaled.")
@click.option(
    "--times",
    metavar="X",
    type=float,
    help="With --like: the factor, such as 1.5. With --set it is 1 unless given.",
)
@click.option(
    "--set",
    "targets",
    metavar="SERIES=TARGET",
    multiple=True,
    help="With --like: scale this series so that its furthest point is a level, as in unemployment_pct=9, or "
    "an index's change, as in cre_price_index=-40%. Repeatable.",
)
@click.option(
    "--shift",
    "shifts",
    metavar="SERIES=CHANGE",
    multiple=True,
    help="Take this series from its step 0 up or down by this much, and keep it there, as in "
    "unemployment_pct=+4 or house_price_index=-20%. rates=+3 moves all yields. Without --like, the other "
    "series are the baseline's. Repeatable.",
)
@click.option(
    "--over", metavar="STEPS", type=int, help="With --shift: the quarters that it takes, by default 4."
)
@click.option(
    "--replay", metavar="2007Q4", type=parse_quarter, help="Take history's moves from this quarter."
)
@click.option("--quarter", metavar="2025Q4", type=parse_quarter, help="The jump-off. By default, the latest.")
@click.option("--replace", is_flag=True, help="Overwrite a scenario of that name.")
def scenario(folder: Path, name: str, **options: Any) -> None:
    """Add a scenario to inputs/scenarios.csv, by scaling or shocking another, or replaying history."""
    from stress_assets.cli.new_scenario import print_scenario
    from stress_assets.cli.terminal import say
    from stress_assets.importing.new_scenario import add_scenario
    from stress_assets.resources.locks import turn
    from stress_assets.resources.warehouse import Warehouse
    from stress_assets.study import Study

    study = Study.open(folder)
    with turn(Warehouse(study.warehouse).run_lock, lambda: say("Waiting for another command on this study.")):
        added = add_scenario(study, name, **options)
    print_scenario(added)


@main.command()
@study_argument
def check(folder: Path) -> None:
    """Validate the inputs and say which results they allow. Writes nothing."""
    from stress_assets.cli.checking import check_inputs
    from stress_assets.study import Study

    check_inputs(Study.open(folder))


@main.command()
@study_argument
@click.option(
    "--quarters", metavar="2008Q1..2009Q4", help="These quarters, and the earlier ones that they need."
)
@click.option(
    "--select", metavar="TABLE", multiple=True, help="This table, and all that it needs. Repeatable."
)
@click.option("--force", is_flag=True, help="Compute even what is up to date.")
@click.option("--scheduler", metavar="ADDRESS", help="Compute the results on this Dask cluster.")
@details_option
def run(
    folder: Path,
    quarters: str | None,
    select: tuple[str, ...],
    force: bool,
    scheduler: str | None,
    details: bool,
) -> None:
    """Compute what is missing or stale, and write the report."""
    from stress_assets.cli.running import run_and_summarise
    from stress_assets.study import Study

    run_and_summarise(
        Study.open(folder),
        parse_range(quarters) if quarters else None,
        select,
        force=force,
        scheduler=scheduler,
        details=details,
    )


for _command in writing.COMMANDS:
    main.add_command(_command)


@main.command()
@study_argument
@click.argument("query")
@click.option(
    "--format", "style", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True
)
def sql(folder: Path, query: str, style: str) -> None:
    """Run a read-only SQL query on the results."""
    from stress_assets.cli.querying import print_query
    from stress_assets.study import Study

    print_query(Study.open(folder), query, style)


@main.command()
@study_argument
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
def ui(folder: Path, port: int) -> None:
    """Start Dagster's UI and scheduler on this study, on 127.0.0.1."""
    from stress_assets.cli.terminal import say
    from stress_assets.orchestration.serving import serve
    from stress_assets.study import Study

    sys.exit(serve(Study.open(folder), port, say))


for _command in questions.COMMANDS:
    main.add_command(_command)


def command() -> None:
    """The entry point."""
    # Each copy of BLAS would start a thread for each core as it is imported, and let them spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator keeps about a tenth more memory over a run's processes, and is no faster here.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # The processes that it starts must import nothing from the current folder, which may be a study's.
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    atexit.register(gc.freeze)
    with seldom_collecting():
        main(prog_name="bankstress")
