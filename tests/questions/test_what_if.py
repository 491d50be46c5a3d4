import pytest

from stress_assets import open_study
from stress_assets.inputs.folder import file_digest
from tests.driver import Driver, assert_same, bankstress


def files(study):
    own = (path for path in study.root.rglob("*") if path.is_file() and "variants" not in path.parts)
    return {path: file_digest(path) for path in own}


@pytest.mark.slow
def test_a_variant_reuses_results_equals_a_fresh_run_and_leaves_the_study_alone(small, tmp_path):
    before = files(small)
    output = small("what-if", "harder", "--set", "stress.hurdle_pct=12", "spillovers.network=concentrated")
    assert "stress.hurdle_pct: 4.5 → 12" in output and "capital_shortfall 0 →" in output
    assert "Inputs: the same" in output and "Distress costs" not in output and files(small) == before
    variant = Driver(small.root / "variants" / "harder")
    fresh = variant.afresh(tmp_path / "fresh")
    assert_same(variant.tables(), fresh.tables())
    assert "variant harder (simulated data)" in variant("check")

    variant.edit("banks", lambda banks: banks.assign(name="Mine"))
    assert "changes of its own" in small("what-if", "harder", "--set", "stress.hurdle_pct=9", fails=True)
    assert files(small) == before and set(variant.read("banks").name) == {"Mine"}


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("ok", "stress.hurdle=7", "Did you mean 'hurdle_pct'"),
        ("ok", "stres.hurdle_pct=7", "Did you mean 'stress'"),
        ("ok", "stress.hurdle_pct", "Write KEY=VALUE"),
        ("ok", "simulated.x=1", "single value"),
        *(
            (name, "stress.hurdle_pct=7", "cannot be called")
            for name in ("..", "../x", "/x", "a/b", "a\\b", "")
        ),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(finished, name, change, message):
    study = finished("small")
    assert message in study("what-if", name, "--set", change, fails=True)
    assert not (study.root / "variants").exists()


def test_a_link_cannot_lead_a_variant_outside(small, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (small.root / "variants").symlink_to(tmp_path / "elsewhere")
    assert "no link" in small("what-if", "x", "--set", "stress.hurdle_pct=7", fails=True)


def test_compare_names_the_input_that_changed_and_the_bank_that_moved(small, finished):
    def halved(rows):
        return rows.assign(rwa=rows.rwa / (1 + (rows.bank_id == "BIRCH")))

    small.edit("stress_projections", halved)
    assert "is stale" in bankstress("compare", finished("small").root, small.root)
    small.compute()
    found = open_study(finished("small").root).compare(small.root)
    assert found.settings.empty and not found.notes and "distance_measures" not in set(found.tables.table)
    assert found.inputs.iloc[0].tolist() == ["stress_projections", 0, 0, 26, "BIRCH; 2025Q4; rwa"]
    assert "BIRCH" in found.results.row[0]
    assert "Results: the same" in str(open_study(small.root).compare(small.root))
