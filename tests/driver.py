"""A study as the tests handle it: through the command line, its files and its warehouse."""

import shutil
import sys
from pathlib import Path

import duckdb
import pandas as pd
from click.testing import CliRunner

from stress_assets import open_study, report
from stress_assets.cli import main
from stress_assets.demo.simulation import simulate
from stress_assets.orchestration.run_history import open_instance
from stress_assets.study import Study
from stress_assets.tables import INPUTS, RESULTS, TABLES
from stress_assets.text.quarters import last_day

COMMAND = [sys.executable, "-m", "stress_assets"]
WHAT_IF = ["as_of=2026-03-01", "stress.tax_relief=0.2", "spillovers.shock_pct=2"]
EVERY_TABLE = [f"--select={name}" for name in RESULTS]
"""For a run without the report and the summary."""


def bankstress(*arguments, fails=False, brief=False):
    """A run prints its details, unless it is `brief`."""
    details = ["--details"] * (arguments[0] in ("run", "demo") and not brief)
    result = CliRunner().invoke(main, [*map(str, arguments), *details], catch_exceptions=False)
    assert (result.exit_code != 0) == fails, result.output
    return result.output


def without_dagster(publisher, stale, request):
    """Carries out a run's plan as Dagster would, but for its record of it."""
    with publisher.warehouse.keeping_open():
        for recipe in (each for each in publisher.freshness().recipes if each.name in stale):
            quarters = sorted(stale[recipe.name])
            if recipe.name in RESULTS:
                publisher.refresh_quarters(recipe, quarters, quarters if request.force else ())
            else:
                publisher.refresh_whole(recipe, force=request.force)
        for quarter in stale.get(report.NAME, ()):
            report.write_in_run(publisher, quarter)


def with_one_stress(tables):
    """Simulated inputs without the milder of their two stress scenarios, which makes each run quicker."""
    return {
        name: rows[rows.scenario != "adverse"] if "scenario" in rows else rows
        for name, rows in tables.items()
    }


class Driver:
    def __init__(self, root):
        self.root = Path(root)

    @classmethod
    def of(cls, root, settings="", **tables):
        """A new study with these inputs, each a frame or the text of a CSV file."""
        study = cls(root)
        (study.root / "inputs").mkdir(parents=True)
        study.configure(settings)
        for name, rows in tables.items():
            study.write(name, rows)
        return study

    @classmethod
    def simulated(cls, root, banks=4, quarters=6):
        return cls.of(root, "simulated = true\n", **with_one_stress(simulate(banks, quarters)))

    @classmethod
    def tested_twice(cls, root):
        """A study with a stress test in 2025Q1 too, and enough of all else that every result has rows by
        then."""
        tables = simulate(banks=6, quarters=9, community=True)
        with_one = with_one_stress(tables)
        for name in ("scenarios", "stress_projections", "stress_disclosures"):
            tables[name] = pd.concat([with_one[name].assign(quarter="2025Q1"), tables[name]])
        for name in (
            "asset_holdings",
            "capital_requirements",
            "interbank_totals",
            "interbank_exposures",
            "large_exposures",
        ):
            earlier = tables[name].assign(period_end=pd.Timestamp("2025-03-31"))
            tables[name] = pd.concat([earlier, tables[name].astype({"period_end": earlier.period_end.dtype})])
        prices = tables["market_data"]
        days = pd.to_datetime(prices.date)
        suspended = (
            (prices.bank_id == "BIRCH") & (days.dt.month == 10) & (days.dt.year > 2023) & (days.dt.day > 6)
        )
        return cls.of(root, "simulated = true\n", **tables | {"market_data": prices[~suspended]})

    def __call__(self, command, *arguments, **options):
        return bankstress(command, self.root, *arguments, **options)

    def compute(self, quarters=None):
        """Every table, without the report and the summary."""
        open_study(self.root).run(quarters, select=RESULTS)

    def afresh(self, root):
        """The same inputs and settings, computed from nothing."""
        fresh = self.copy(root, results=False)
        fresh.compute()
        return fresh

    @property
    def study(self):
        return Study.open(self.root)

    def path(self, table):
        return self.root / "inputs" / f"{table}.csv"

    def read(self, table):
        return pd.read_csv(self.path(table))

    def write(self, table, rows):
        text = rows if isinstance(rows, str) else rows.to_csv(index=False)
        self.path(table).write_text(text, encoding="utf-8")

    def edit(self, table, change):
        self.write(table, change(self.read(table)))

    def end_with(self, quarter):
        """Remove the rows dated after the quarter, and leave the others as they are written."""
        for name, table in INPUTS.items():
            if table.quarterly and self.path(name).exists():
                rows, key = pd.read_csv(self.path(name), dtype=str), table.key[0]
                self.write(
                    name,
                    rows[rows[key.name] <= (quarter if key.kind == "quarter" else str(last_day(quarter)))],
                )

    def configure(self, settings):
        (self.root / "bankstress.toml").write_text(settings, encoding="utf-8")

    def copy(self, root, results=True):
        left_out = () if results else ("warehouse.duckdb*", ".dagster", "reports")
        return Driver(shutil.copytree(self.root, root, ignore=shutil.ignore_patterns(*left_out)))

    def under(self, settings, root, *options):
        """A copy, run under other settings."""
        copy = Driver(root) if root.exists() else self.copy(root)
        copy.configure(settings)
        copy("run", *options)
        return copy

    def sql(self, query):
        with duckdb.connect(self.root / "warehouse.duckdb", read_only=True) as connection:
            return connection.sql(query).df()

    def value(self, query):
        return self.sql(query).to_numpy().item()

    def tables(self, where="true", names=TABLES):
        with duckdb.connect(self.root / "warehouse.duckdb", read_only=True) as connection:
            return {
                name: connection.sql(
                    f"FROM {name} WHERE {where if TABLES[name].quarterly else 'true'} ORDER BY ALL"
                ).df()
                for name in names
            }

    def history(self):
        return open_instance(self.study)


def assert_filled(tables):
    assert tables and not [name for name, rows in tables.items() if rows.empty]


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    assert any(len(rows) for rows in expected.values()), "there is nothing to compare"
    for name in expected:
        pd.testing.assert_frame_equal(found[name], expected[name], check_exact=True, obj=name)
