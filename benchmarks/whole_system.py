"""The spillovers of a whole banking system: ten times the banks, and `us-2007` with claims for every bank."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.measuring import measure
from benchmarks.timing import show
from stress_assets.models.spillovers import asset_classes, network, results
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.spillovers.system import ScenarioSystem
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths
from tests.driver import COMMAND, Driver
from tests.shared_data import SHARED, copy_study

CLAIMS_SHARE, STEPS = 0.02, 9
HELD_SHARES = {"treasuries": 0.05, "agency_mbs": 0.1, "municipal_bonds": 0.03, "business_loans": 0.5}
NO_EXPOSURES = pd.DataFrame(columns=["lender_id", "borrower_id", "amount"])


def holdings_of(books):
    return pd.concat(
        books.drop(columns="total_assets").assign(asset_class=name, amount=share * books.total_assets)
        for name, share in HELD_SHARES.items()
    )


def simulated_inputs(banks, seed=0):
    """Books, paths and interbank totals. Some banks lose all their capital, and all together have the same
    assets however many they are. No path recovers, so that the work for each bank is the same at any size."""
    random = np.random.default_rng(seed)
    assets = random.lognormal(0, 1, banks)
    books = pd.DataFrame({"bank_id": [f"B{each:06}" for each in range(banks)]})
    books["total_assets"] = 1e7 * assets / assets.sum()
    fall = np.outer(random.uniform(0, 1.05, banks), np.linspace(0, 1, STEPS + 1))
    paths = books.loc[books.index.repeat(STEPS + 1)].assign(
        scenario="slump",
        step=np.tile(np.arange(STEPS + 1), banks),
        cet1_ratio_pct=(random.uniform(10, 14, (banks, 1)) * (1 - fall)).ravel(),
        rwa=lambda rows: 0.6 * rows.total_assets,
        net_income=np.nan,
    )
    totals = books.assign(interbank_assets=CLAIMS_SHARE * books.total_assets, interbank_liabilities=np.nan)
    return books, paths, totals


def simulated_exposures(books, borrowers_each=5):
    lender = np.arange(len(books)).repeat(borrowers_each)
    borrower = (lender + 1 + np.tile(np.arange(borrowers_each), len(books))) % len(books)
    ids, amounts = books.bank_id.array, CLAIMS_SHARE * books.total_assets.to_numpy() / borrowers_each
    return pd.DataFrame({"lender_id": ids[lender], "borrower_id": ids[borrower], "amount": amounts[lender]})


def scenario_system(books, paths, totals, exposures=NO_EXPOSURES, **settings):
    assets, holdings = books.set_index("bank_id").total_assets, holdings_of(books)
    factors = network.factor_rows(totals, assets, replaced=not exposures.empty)
    return ScenarioSystem(
        ScenarioPaths.of(paths, "slump"),
        assets,
        holdings.assign(fair_value_amount=np.nan),
        asset_classes.terms(holdings.asset_class, pd.DataFrame(columns=["asset_class"]), 1).infer_objects(),
        pd.DataFrame(columns=["bank_id", "cet1_minimum_pct", "cet1_requirement_pct"]),
        network.network(exposures, factors),
        factors,
        SpilloverSettings(**settings),
    )


def stage_tables(case):
    return {
        "spillover_addons": pd.concat(results.addons(case, [])),
        "spillover_sensitivities": pd.concat(results.sensitivities(case, [])),
        "default_impacts": results.default_impacts(case),
    }


def stage_cost(*inputs):
    """Processor seconds, and the peak of allocated memory in MB. Tracing is slow, so it has its own turn."""
    timings = []
    for _ in range(2):
        start = time.process_time()
        stage_tables(scenario_system(*inputs))
        timings.append(time.process_time() - start)
    tracemalloc.start()
    stage_tables(scenario_system(*inputs))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(timings), peak / 1e6


def show_against_first(title, groups):
    """Each group's costs are held against its first."""
    rows = []
    for costs in groups:
        first_seconds, first_mb = next(iter(costs.values()))
        rows += [
            [name, f"{seconds:.1f}", f"{seconds / first_seconds:.2f}", f"{mb:,.0f}", f"{mb / first_mb:.2f}"]
            for name, (seconds, mb) in costs.items()
        ]
    show(title, ["Work", "Processor, s", "Ratio", "Peak, MB", "Ratio"], rows)


def ten_times_the_banks():
    estimated, given = {}, {}
    with threadpool_limits(1):
        for banks in (2_000, 20_000):
            inputs = simulated_inputs(banks)
            estimated[f"{banks:,} banks with totals"] = stage_cost(*inputs)
            given[f"{banks:,} banks with exposures"] = stage_cost(*inputs, simulated_exposures(inputs[0]))
    show_against_first("The network, the losses, their variants and single failures", [estimated, given])


def us_2007(folder):
    if not (SHARED / "studies" / "us-2007").is_dir():
        print("Skipped: no study us-2007.")
        return

    def run(name, every=1, **tables):
        study = Driver(copy_study("us-2007", folder / name))
        for table, rows in tables.items():
            study.write(table, rows)
        kept = study.read("banks").bank_id[::every]
        for table in ("banks", "balance_sheets", "loan_books", *tables):
            study.edit(table, lambda rows: rows[rows.bank_id.isin(kept)])
        cost = measure(*COMMAND, "run", study.root)
        return cost.processor_seconds, cost.peak_mb

    filings = pd.read_csv(SHARED / "studies" / "us-2007" / "inputs" / "balance_sheets.csv")
    books = filings[["period_end", "bank_id", "total_assets"]]
    totals = books[["period_end", "bank_id"]].assign(interbank_assets=CLAIMS_SHARE * books.total_assets)
    costs = {
        "Without spillovers": run("plain"),
        "Claims of 2 % of assets": run("claims", interbank_totals=totals),
        "And holdings": run("holdings", interbank_totals=totals, asset_holdings=holdings_of(books)),
    }
    scaling = {
        "A tenth of the banks, with claims": run("tenth", every=10, interbank_totals=totals),
        "All of them": costs["Claims of 2 % of assets"],
    }
    show_against_first(f"A whole run of us-2007: {len(books):,} banks", [costs, scaling])


def main() -> None:
    ten_times_the_banks()
    with tempfile.TemporaryDirectory() as folder:
        us_2007(Path(folder))


if __name__ == "__main__":
    main()
