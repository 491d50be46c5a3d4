import json
import zipfile

import pytest

from stress_assets import limits
from tests.driver import bankstress


def repacked(source, target, change):
    with zipfile.ZipFile(source) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    change(files)
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return target


@pytest.mark.slow
def test_a_frozen_study_is_reproduced_and_any_change_is_named(small, tmp_path):
    for path in small.root.glob("inputs/*"):
        if path.stem not in ("banks", "balance_sheets", "repricing", "market_indicators"):
            path.unlink()
    frozen = tmp_path / "frozen.zip"
    assert "up to date" in small("freeze", frozen, fails=True) and not frozen.exists()
    small.configure("simulated = true\n[fetch]\ninsured = true\ncontact = 'Name name@example.org'")
    small("run")
    small("freeze", frozen)
    assert "does not exist yet" in small("freeze", frozen, fails=True)
    assert b"example.org" not in zipfile.ZipFile(frozen).read("bankstress.toml")
    assert bankstress("verify", frozen).splitlines()[-1].startswith("Reproduced")

    def tamper(files):
        record = json.loads(files["record.json"])
        files["record.json"] = json.dumps(record | {"versions": record["versions"] | {"numpy": "1.0"}})
        files["bankstress.toml"] += b"\n[rate_risk]\nrun_pct = 90\n"
        files["inputs/../../outside.csv"] = b"x"

    def shorten(files):
        record = json.loads(files["record.json"])
        kept = {"banks": record["results"]["banks"]}
        files["record.json"] = json.dumps(record | {"results": kept, "tables": list(kept)})

    assert "does not list" in bankstress(
        "verify", repacked(frozen, tmp_path / "few.zip", shorten), fails=True
    )

    told = bankstress("verify", repacked(frozen, tmp_path / "other.zip", tamper), fails=True)
    assert "The table deposit_runs differs in 2024Q" in told and "table rate_marks" not in told
    assert (
        "bankstress.toml has changed" in told and "outside.csv was added" in told and "numpy was 1.0" in told
    )


def test_any_other_file_is_refused(tmp_path):
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04")
    assert "not written by bankstress freeze" in bankstress("verify", tmp_path / "cut.zip", fails=True)


def frozen_by_hand(path, settings="", **others):
    record = {"frozen_at": "2026-01-01T00:00:00Z", "versions": {}, "files": {}, "results": {}}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {
            "record.json": json.dumps(record),
            "bankstress.toml": settings,
            **others,
        }.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(("offset", "byte", "cause"), [(8, 1, "encrypted"), (10, 9, "compression method")])
def test_a_zip_that_cannot_be_unpacked_is_refused(tmp_path, offset, byte, cause):
    content = bytearray(frozen_by_hand(tmp_path / "frozen.zip").read_bytes())
    content[content.index(b"PK\x01\x02") + offset] = byte
    (tmp_path / "frozen.zip").write_bytes(content)
    assert cause in bankstress("verify", tmp_path / "frozen.zip", fails=True)


def test_wrong_settings_and_too_many_members_are_refused(tmp_path):
    assert "compute" in bankstress("verify", frozen_by_hand(tmp_path / "a.zip", "compute = 3"), fails=True)
    members = {f"inputs/{each}.csv": "" for each in range(limits.FROZEN_MEMBERS)}
    assert "past the limit" in bankstress("verify", frozen_by_hand(tmp_path / "b.zip", **members), fails=True)
