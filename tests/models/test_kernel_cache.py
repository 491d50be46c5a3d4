"""The compiled loops, in a copy of the package whose own folder cannot take a cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stress_assets

PROGRAM = "from stress_assets.models.kernels.caller import outer; print(outer())"
KERNEL = """
from stress_assets.models.kernels import compiled
{imports}
@compiled
def {name}():
    return {value}
"""


@pytest.fixture
def kernels(tmp_path):
    package = Path(stress_assets.__file__).parent
    shutil.copytree(package, tmp_path / "stress_assets", ignore=shutil.ignore_patterns("__pycache__"))
    folder = tmp_path / "stress_assets" / "models" / "kernels"
    # Permissions do not stop root, but a file where the folder should be does.
    (folder / "__pycache__").touch()
    imports = "from stress_assets.models.kernels.called import inner"
    (folder / "caller.py").write_text(KERNEL.format(imports=imports, name="outer", value="inner()"))
    return folder


def result(kernels, value, **variables):
    (kernels / "called.py").write_text(KERNEL.format(imports="", name="inner", value=value))
    environment = {name: each for name, each in os.environ.items() if name != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-c", PROGRAM]
    return subprocess.run(command, cwd=kernels.parents[2], env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("variable", ["NUMBA_CACHE_DIR", "XDG_CACHE_HOME"])
def test_an_upgrade_of_a_called_kernel_reaches_its_cached_caller(kernels, tmp_path, variable):
    printed = [result(kernels, value, **{variable: str(tmp_path / "cache")}).stdout for value in (1, 22)]
    assert printed == ["1\n", "22\n"] and list((tmp_path / "cache").rglob("*outer*.nbi"))


def test_without_any_cache_folder_it_compiles_and_says_so(kernels):
    done = result(kernels, 1, XDG_CACHE_HOME=str(kernels / "__pycache__"))
    assert done.stdout == "1\n" and done.stderr.count("Set NUMBA_CACHE_DIR") == 1
