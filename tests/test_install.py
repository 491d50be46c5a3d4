import shutil
import subprocess
import sys
import tomllib
import venv
from importlib.metadata import metadata

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from tests.shared_data import CHECKOUT

pytestmark = pytest.mark.xdist_group("install")
IGNORED = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__", "tests", "*.duckdb")


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_demo_runs_outside_the_checkout_from_a_wheel_and_from_git(tmp_path):
    source = shutil.copytree(CHECKOUT, tmp_path / "source", ignore=IGNORED)
    run("git", "init", "-q", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm.", cwd=source)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, cwd=source)
    venv.create(tmp_path / "clean", with_pip=True)
    bin_folder, (wheel,) = tmp_path / "clean" / "bin", tmp_path.glob("*.whl")
    install = [bin_folder / "pip", "install", "--no-compile", "-c", source / "constraints.txt"]

    run(*install, wheel, cwd=tmp_path)
    assert "Stress test 2025Q4" in run(bin_folder / "bankstress", "demo", cwd=tmp_path)

    run(*install, "--force-reinstall", "--no-deps", f"git+{source.as_uri()}", cwd=tmp_path)
    # The fingerprint covers every model, query and suite, so the two installations hold the same ones.
    assert "Up to date" in run(bin_folder / "bankstress", "demo", cwd=tmp_path)


def test_the_demo_installs_no_test_tools():
    planned = run("make", "--dry-run", "--always-make", "demo", cwd=CHECKOUT)
    assert "pip install" in planned and "[dev]" not in planned


def test_no_python_is_allowed_that_a_dependency_refuses():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    allowed = list(SpecifierSet(project["requires-python"]).filter(f"3.{minor}" for minor in range(40)))
    for name in (Requirement(each).name for each in project["dependencies"]):
        assert list(SpecifierSet(metadata(name).get("Requires-Python", "")).filter(allowed)) == allowed, name
