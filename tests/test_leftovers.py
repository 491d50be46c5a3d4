"""What a killed command leaves behind, and what a full disk says."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from stress_assets.files.saving import naming, replacing
from stress_assets.files.scratch import scratch_folder

DYING = """
import os, pathlib, sys
from stress_assets.files.saving import replacing
from stress_assets.files.scratch import scratch_folder
with scratch_folder() as folder, replacing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("half")
    os._exit(1)
"""


def test_the_next_command_removes_a_dead_ones_files_and_spares_a_living_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    target = tmp_path / "report.html"
    with scratch_folder() as living:
        ours = set(tmp_path.iterdir())
        subprocess.run(
            [sys.executable, "-c", DYING, target], env=os.environ | {"TMPDIR": str(tmp_path)}, check=False
        )
        assert len(set(tmp_path.iterdir()) - ours) == 3
        with scratch_folder(), replacing(target) as draft:
            draft.write_text("whole")
        assert set(tmp_path.iterdir()) == {*ours, target} and living.is_dir()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_names_the_file(tmp_path):
    with pytest.raises(OSError, match=r"No space.*report\.html"), naming(tmp_path / "report.html"):
        Path("/dev/full").write_text("x")


def test_a_command_that_fails_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(KeyError), scratch_folder() as folder:
        (folder / "copy.csv").write_text("x")
        raise KeyError
    assert not list(tmp_path.iterdir())
