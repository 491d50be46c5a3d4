"""What a user has typed, emptied or deleted in the inputs outlives any import."""

import subprocess

import pytest

from tests.driver import COMMAND, Driver
from tests.inputs.importing import files, rows, take

FILED = "CERT,REPDTE,ASSET,EQ,DEP\n5,20231231,900000,80000,700000\n6,20231231,500000,40000,300000\n"
REVISED = FILED.replace("80000,700000", "81000,710000")
OWN = ("2023-12-31", "CERT5")


def retype(study, column, value):
    study.edit(
        "balance_sheets", lambda own: own.assign(**{column: own[column].mask(own.bank_id == "CERT5", value)})
    )


def stored(study):
    return rows(study, "balance_sheets").loc[OWN, ["book_equity", "deposits"]].fillna(-1).tolist()


@pytest.fixture
def edited(study):
    take(study, FILED)
    retype(study, "book_equity", 85)
    return study


def test_the_same_file_again_changes_nothing(edited):
    before = files(edited)
    output = take(edited, FILED)
    assert files(edited) == before and "1 edited value" in output and "--take-revised" not in output


def test_a_revision_of_an_edited_cell_is_named_until_it_is_settled(edited):
    for _ in range(2):
        output = take(edited, REVISED)
        assert all(each in output for each in ("CERT5", "book_equity", "85", "81", "--take-revised"))
        assert stored(edited) == [85, 710]
    take(edited, REVISED, "--take-revised")
    assert stored(edited) == [81, 710]
    take(edited, REVISED.replace("81000", "82000"))
    assert stored(edited) == [82, 710]


def test_taking_revisions_leaves_the_other_edits(edited):
    retype(edited, "total_assets", 901)
    take(edited, REVISED, "--take-revised")
    assert rows(edited, "balance_sheets").total_assets[OWN] == 901


def test_an_emptied_cell_stays_empty(edited):
    retype(edited, "deposits", None)
    take(edited, FILED)
    assert stored(edited) == [85, -1]
    take(edited, FILED, "--restore")
    assert stored(edited) == [80, 700]


def test_a_value_that_was_typed_before_any_import_is_the_users(study):
    study.write("banks", "bank_id,cert\nCERT5,5\n")
    study.write("balance_sheets", "period_end,bank_id,total_assets,book_equity\n2023-12-31,CERT5,900,85\n")
    assert "values of CERT5 in balance_sheets stay" in take(study, FILED) and stored(study) == [85, 700]


@pytest.mark.parametrize("tables", [["banks"], ["balance_sheets"], ["banks", "balance_sheets"]])
def test_what_was_deleted_stays_so_until_it_is_restored(study, tables):
    take(study, FILED)
    for table in tables:
        study.edit(table, lambda own: own[own.bank_id != "CERT6"])
    take(study, FILED + "7,20231231,100000,9000,80000\n")
    for table in tables:
        assert sorted(study.read(table).bank_id) == ["CERT5", "CERT7"]
    take(study, FILED, "--restore")
    assert "CERT6" in set(study.read("banks").bank_id) & set(study.read("balance_sheets").bank_id)


def test_saving_with_fewer_decimals_is_no_edit(study):
    prices = "date,bank_id,total_return\n2024-03-04,OAK,0.0123456789012\n2024-03-05,OAK,0.01\n"
    take(study, prices)
    study.write("market_data", prices.replace("0.0123456789012", "0.012345679"))
    assert "1 revised value" in take(study, prices.replace("0.0123456789012", "0.02"))


@pytest.mark.slow
def test_scenarios_that_are_added_at_once_all_stay(tmp_path):
    scenarios = "quarter,scenario,step,unemployment_pct\n2025Q4,bad,0,4\n2025Q4,bad,1,6\n"
    study, names = Driver.of(tmp_path, scenarios=scenarios), ["a", "b", "c", "d"]
    commands = [[*COMMAND, "scenario", study.root, name, "--like", "bad", "--times", "2"] for name in names]
    running = [subprocess.Popen(each, stdout=subprocess.DEVNULL) for each in commands]
    assert [each.wait() for each in running] == [0] * 4
    assert set(study.read("scenarios").scenario) == {"bad", *names}


def test_a_bank_goes_by_its_latest_name_unless_one_was_typed(study):
    def filed(day, *names):
        lines = (f"{cert},{day},9000,800,{name},Waco,TX\n" for cert, name in enumerate(names, 5))
        return take(study, "CERT,REPDTE,ASSET,EQ,NAME,CITY,STALP\n" + "".join(lines))

    filed(20201231, "Old", "Other")
    study.edit("banks", lambda banks: banks.replace("Other", "Mine"))
    assert "Old is now called New" in filed(20231231, "New", "Theirs")
    filed(20191231, "Oldest", "Theirs")
    assert study.read("banks")[["name", "city", "state"]].to_numpy().tolist() == [
        ["New", "Waco", "TX"],
        ["Mine", "Waco", "TX"],
    ]
