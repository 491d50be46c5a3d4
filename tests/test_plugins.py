"""The example plug-in, installed as a user would install it."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

from tests.driver import COMMAND, Driver
from tests.shared_data import CHECKOUT

PARENTS = """
import sys, dagster
from stress_assets.definitions import definitions_of
print(definitions_of(sys.argv[1]).resolve_asset_graph().get(dagster.AssetKey("deposit_cover")).parent_keys)
"""


@pytest.mark.slow
def test_each_part_of_a_plugin_is_used_gated_and_goes_stale_with_its_code(small, tmp_path):
    def run(*command, fails=False):
        path = os.pathsep.join([str(site), os.environ["PYTHONPATH"]])
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
        assert (done.returncode != 0) == fails, done.stdout + done.stderr
        return done.stdout + done.stderr

    source, site = shutil.copytree(CHECKOUT / "examples" / "plugin", tmp_path / "source"), tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, source)
    before = small.tables()
    small.configure('simulated = true\nplugins = ["example"]')
    for name in ("stress_disclosures", "stress_projections"):
        small.path(name).rename(tmp_path / name)
    run(*COMMAND, "run", small.root)
    assert small.value("SELECT max(cover_pct) FROM deposit_cover") == approx(
        small.value("SELECT max(100 * book_equity / deposits) FROM quarter_end_balances")
    )
    assert set(small.sql("FROM bank_outcomes").source) == {"rule_of_thumb"}
    assert small.value("SELECT max(cet1_effect_bp) FROM funding_addons WHERE method = 'per_point'") > 0
    report = (small.root / "reports" / "2025Q4.html").read_text(encoding="utf-8")
    assert "20 bp a point" in report and "from the rule of thumb" in report
    assert "rule_of_thumb" in run(*COMMAND, "explain", small.root, "ALDER")
    assert "quarter_end_balances" in run(sys.executable, "-c", PARENTS, small.root)
    run(*COMMAND, "export", small.root, tmp_path / "out.xlsx", "--quarters", "2025Q4")
    assert len(pd.read_excel(tmp_path / "out.xlsx", "deposit_cover", engine="calamine")) == 4

    (tmp_path / "returns.csv").write_text("Licence,Reporting date,Assets,Own funds\nL1,2024-12-31,9000,800\n")
    other = Driver.of(tmp_path / "other", 'plugins = ["example"]')
    run(*COMMAND, "import", other.root, tmp_path / "returns.csv")
    assert other.read("balance_sheets").total_assets.tolist() == [9]

    module = site / "bankstress_example" / "__init__.py"
    module.write_text(module.read_text().replace("cover_pct=100 ", "cover_pct=1e6 "))
    assert "implausible_cover" in run(*COMMAND, "run", small.root, "--select", "deposit_cover", fails=True)

    small.configure("simulated = true")
    for name in ("stress_disclosures", "stress_projections"):
        (tmp_path / name).rename(small.path(name))
    small.compute()
    assert small.sql("FROM duckdb_tables() WHERE table_name = 'deposit_cover'").empty
    assert small.tables()["bank_outcomes"].equals(before["bank_outcomes"])


def test_a_studys_own_files_are_no_plugin(tmp_path):
    study = Driver.of(tmp_path, 'plugins = ["mine"]', banks="bank_id\nOAK\n")
    (tmp_path / "mine.py").write_text("raise SystemExit('it ran')")
    assert "No installed package has the plug-in 'mine'" in study("check", fails=True)
