import shutil
import subprocess
import sys
import tomllib
import venv
from importlib.metadata import distribution, metadata

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from scripts.pins import INTEL_MAC
from tests.driver import assert_same
from tests.shared_data import CHECKOUT

IGNORED = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__", "tests", "*.duckdb")


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def needed(name):
    """The distributions that installing this one brings, and so none of the test tools."""
    found, waiting = set(), [(name, "")]
    while waiting:
        found.add(current := waiting.pop())
        for each in map(Requirement, distribution(current[0]).requires or ()):
            if not each.marker or each.marker.evaluate({"extra": current[1]}):
                waiting += {(each.name, extra) for extra in {"", *each.extras}} - found
    return {each for each, _ in found} - {name}


def clean_environment(folder):
    """It holds the declared dependencies alone, as links: to install them anew would take minutes."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    for each in map(distribution, needed("bankstress")):
        for name in {path.parts[0] for path in each.files} - {"..", "__pycache__"}:
            if not (packages / name).exists():
                (packages / name).symlink_to(each.locate_file(name))
    return folder / "bin"


@pytest.mark.slow
def test_it_runs_outside_the_checkout_from_a_wheel_and_from_git(small, demo, tmp_path):
    source = shutil.copytree(CHECKOUT, tmp_path / "source", ignore=IGNORED)
    run("git", "init", "-q", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm.", cwd=source)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, cwd=source)
    bin_folder, (wheel,) = clean_environment(tmp_path / "clean"), tmp_path.glob("*.whl")
    install = [sys.executable, "-m", "pip", "--python", bin_folder / "python", "install"]

    run(*install, "--no-index", wheel, cwd=tmp_path)
    fresh = small.copy(tmp_path / "fresh", results=False)
    run(bin_folder / "bankstress", "run", fresh.root, cwd=tmp_path)
    assert_same(fresh.tables(), small.tables())
    assert (fresh.root / "reports" / "2025Q4.html").exists()

    run(*install, "--force-reinstall", "--no-deps", f"git+{source.as_uri()}", cwd=tmp_path)
    demo.copy(tmp_path / "demo")
    # The fingerprint covers every model, query and suite, so the installations hold the same ones.
    output = run(bin_folder / "bankstress", "demo", cwd=tmp_path)
    assert "Up to date" in output and "Summary, 2025Q4" in output


def test_a_wheel_gets_every_package():
    listed = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    folders = (each.parent.relative_to(CHECKOUT) for each in CHECKOUT.glob("stress_assets/**/__init__.py"))
    assert {".".join(each.parts) for each in folders} <= set(listed["packages"])


def test_the_demo_installs_no_test_tools():
    planned = run("make", "--dry-run", "--always-make", "demo", cwd=CHECKOUT)
    assert "pip install" in planned and "[dev]" not in planned


def test_no_python_is_allowed_that_a_dependency_refuses():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    allowed = list(SpecifierSet(project["requires-python"]).filter(f"3.{minor}" for minor in range(40)))
    for name in (Requirement(each).name for each in project["dependencies"]):
        assert list(SpecifierSet(metadata(name).get("Requires-Python", "")).filter(allowed)) == allowed, name


@pytest.mark.parametrize("machine", ["x86_64", "arm64"])
def test_a_mac_gets_one_pin_of_each_package_and_that_one_is_allowed(machine):
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = map(Requirement, (CHECKOUT / "constraints.txt").read_text(encoding="utf-8").splitlines())
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    own = [each for each in pins if not each.marker or each.marker.evaluate(mac)]
    versions = {each.name: next(iter(each.specifier)).version for each in own}
    assert len(versions) == len(own)
    assert (INTEL_MAC.items() <= versions.items()) == (machine == "x86_64")
    for each in map(Requirement, project["dependencies"]):
        assert each.name not in INTEL_MAC or versions[each.name] in each.specifier
