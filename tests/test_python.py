"""`open_study`, as a notebook uses it."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import psutil
import pytest

from scripts.markdown import DOCS
from stress_assets import StaleResultsWarning, StudyError, open_study
from tests.driver import bankstress


def test_a_run_prints_nothing_and_leaves_no_file_open(small, through_dagster, capfd):
    small.edit("cds_spreads", lambda rows: rows.assign(spread_bp=rows.spread_bp.mask(rows.index == 3, -1)))
    study = open_study(small.root)
    result = study.run("2025Q3..2025Q4", select="daily_cds")
    assert (
        result.quarters == ["2025Q3", "2025Q4"]
        and "cds_spreads.csv: 1 row of Alder Bank" in result.warnings[0]
    )
    rows = study.table("daily_cds", quarter="2025q4")
    assert set(rows.quarter) == {"2025Q4"} and rows.attrs["simulated"] and rows.date.dtype.kind == "M"
    assert study.sql("SELECT sum(1) AS n FROM banks").n.tolist() == [4]
    assert capfd.readouterr() == ("", "")
    assert not [each.path for each in psutil.Process().open_files() if str(small.root) in each.path]


def test_stale_rows_warn_and_each_call_sees_the_settings_anew(small):
    study = open_study(small.root)
    before = study.table("stress_summary").capital_shortfall.sum()
    small.configure("[stress]\nhurdle_pct = 12")
    assert len(study.table("distance_measures"))
    for read in (lambda: study.table("stress_summary"), study.report):
        with pytest.warns(StaleResultsWarning, match="settings changed"):
            read()
    assert study.run().reports == [study.report()] == [small.root / "reports" / "2025Q4.html"]
    assert study.table("stress_summary").capital_shortfall.sum() > before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda study: study.table("stress_sumary"), "Did you mean 'stress_summary'"),
        (
            lambda study: study.table("stress_summary", "2019Q4"),
            "no results for 2019Q4, but for 2024Q3..2025Q4",
        ),
        (lambda study: study.table("banks", "2025Q4"), "not kept by quarter"),
        (lambda study: study.run(2025), "Write it as 2008Q3"),
        (lambda study: study.run([]), "list of quarters is empty"),
        (lambda study: study.sql("DROP TABLE banks"), "nothing else"),
        (lambda study: study.sql(" -- "), "query is empty"),
        (lambda study: study.report("2019Q4"), "no results for 2019Q4"),
        (lambda study: open_study(study.root / "reports"), "is not a study"),
    ],
)
def test_a_mistake_raises(finished, call, message):
    with pytest.raises(StudyError, match=re.escape(message)):
        call(open_study(finished("small").root))


def test_a_study_that_is_up_to_date_loads_no_framework_and_no_solver(small):
    slow = {"dagster", "great_expectations", "numba", "plotly", "scipy.optimize"}
    program = (
        "import sys, stress_assets; stress_assets.open_study(sys.argv[1]).run(); "
        f"print({slow} & set(sys.modules))"
    )
    small("run")
    assert subprocess.check_output([sys.executable, "-c", program, small.root], text=True).strip() == "set()"


@pytest.mark.slow
def test_the_tutorials_examples_run_in_a_notebook(demo, tmp_path):
    shutil.copytree(demo.root, tmp_path / "demo")
    examples = re.findall(
        r"```python\n(.*?)```", (DOCS / "tutorial.md").read_text(encoding="utf-8"), re.DOTALL
    )
    in_the_loop = (
        "import asyncio; asyncio.get_running_loop(); study.run('2025Q4', 'solved_shares', force=True)"
    )
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, [*examples, in_the_loop])))
    nbformat.write(notebook, tmp_path / "tutorial.ipynb")
    subprocess.run(
        [Path(sys.executable).with_name("jupyter-execute"), "--inplace", "tutorial.ipynb"],
        cwd=tmp_path,
        check=True,
    )
    cells = nbformat.read(tmp_path / "tutorial.ipynb", 4).cells
    assert not [each for cell in cells for each in cell.outputs if each.get("name") == "stderr"]
    assert [each.output_type for each in cells[-1].outputs] == ["execute_result"]
    for cell in cells:
        printed = "".join(each.get("text", "") for each in cell.outputs)
        for promised in re.findall(r"^print\(.*\)  # (.*)", cell.source, re.MULTILINE):
            assert re.search(re.escape(promised).replace("…", r"\d*"), printed), printed


def test_the_tutorial_follows_the_bank_that_fails(demo, tmp_path, monkeypatch):
    shutil.copytree(demo.root, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    tutorial = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    lines = re.findall(r"^bankstress ((?:sql|explain|what-if|compare) demo.*)", tutorial, re.MULTILINE)
    flagged, tested, listed, filed, why, _, _, then, _, compared = (
        bankstress(*shlex.split(line)) for line in lines
    )
    assert "LARCH" in flagged and tested.index("HAZEL") < tested.index("ALDER")
    assert "failed" in listed and "naive distance: 1 of 10" in why and "hurdle_pct: 4.5 → 7.5" in compared
    assert filed.index("LARCH") < filed.index("NETTLE")
    assert "as of 2025-10-15" in then and "naive distance: 1 of 10" in then and "failed" not in then
