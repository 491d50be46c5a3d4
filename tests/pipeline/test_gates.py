import dagster as dg
import pandas as pd
import pytest

from stress_assets.inputs import as_of
from tests.driver import Driver, assert_same


def scaled(column, factor):
    return lambda rows: rows.assign(**{column: rows[column] * factor})


@pytest.mark.parametrize(
    ("table", "change", "cause"),
    [
        ("stress_projections", scaled("cet1_ratio_pct", 0.01), "look like fractions"),
        ("market_data", scaled("market_cap", 1e6), "different money units"),
        ("cds_spreads", lambda rows: rows.drop(columns="spread_bp"), "no column spread_bp"),
        ("cds_spreads", lambda rows: pd.concat([rows, rows[:1].assign(spread_bp=1.5)]), "differ"),
        ("market_data", lambda rows: rows.assign(price=rows.price * (rows.index % 8 > 0)), "More than 10%"),
    ],
)
def test_a_bad_table_stops_the_run_and_leaves_the_results(small, through_dagster, table, change, cause):
    before = small.tables()
    small.edit(table, change)
    output = small("run", fails=True)
    assert cause in output and f"{table}.csv" in output and "Traceback" not in output
    assert_same(small.tables(), before)
    with small.history() as history:
        key = dg.AssetCheckKey(dg.AssetKey(table), "expectations")
        check = history.get_latest_asset_check_evaluation_record(key)
        steps = {each.step_key for each in history.get_run_step_stats(history.get_runs(limit=1)[0].run_id)}
    assert check.status.value == "FAILED"
    assert "funding_addons" not in steps


def test_bad_rows_go_to_quarantine_with_file_and_row(small):
    lines = small.path("market_data").read_text().splitlines()
    date, bank, value, _, *rest = lines[5].split(",")
    lines[5] = ",".join([date, bank, value, "0", *rest])
    lines[6] = lines[6].replace(bank, "NOBODY")
    small.write("market_data", "\n".join([*lines, lines[9]]))
    assert "Quarantined: 2 rows" in small("run", "--select", "quarantine")
    assert small.sql('SELECT file, "row", bank_id, rule, value FROM quarantine').to_numpy().tolist() == [
        ["market_data.csv", 6, bank, "price_not_positive", "0"],
        ["market_data.csv", 7, "NOBODY", "unknown_bank", "NOBODY"],
    ]
    assert small.value("SELECT count(*) FROM market_data") == len(lines) - 3


@pytest.mark.slow
def test_check_takes_from_the_last_run_only_what_is_unchanged(small, tmp_path, monkeypatch):
    def checked_again():
        read.clear()
        output, again = small("check"), set(read)
        fresh = small.copy(tmp_path / str(len(list(tmp_path.iterdir()))) / small.root.name, results=False)
        assert output == fresh("check")
        return output, again

    def spike(row, factor):
        small.edit(
            "market_data",
            lambda rows: rows.assign(market_cap=rows.market_cap * (factor ** (rows.index == row))),
        )

    read, load = [], as_of.load
    monkeypatch.setattr(as_of, "load", lambda *given: read.append(given[1].name) or load(*given))
    spike(100, 10)
    spike(200, -1)
    output, again = checked_again()
    assert "Quarantined: 1 row" in output and "market_data" in again and "banks" not in again
    assert "Findings in the banks' data" in output
    small("run", "--select", "data_findings")
    stored = small.study.warehouse.read_bytes()
    assert checked_again() == (output, set())
    spike(len(small.read("market_data")) - 20, 10)
    assert len(checked_again()[0].splitlines()) > len(output.splitlines())
    small.edit("banks", lambda rows: rows.assign(name=rows.name + " plc"))
    assert {"banks", "market_data"} <= checked_again()[1]
    assert small.study.warehouse.read_bytes() == stored
    small.study.warehouse.write_text("damaged")
    assert "banks" in checked_again()[1]


def test_check_writes_nothing_and_says_what_is_lacking(tmp_path):
    study = Driver.simulated(tmp_path / "study")
    study.path("cds_spreads").rename(study.path("cds_spread"))
    before = set(tmp_path.rglob("*"))
    output = study("check")
    assert "Without cds_spreads: daily_cds" in output and "Did you mean cds_spreads.csv?" in output
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("table", "column", "factor", "cause"),
    [
        ("balance_sheets", "short_term_wholesale_funding", 1000, "too_large = short_term_wholesale_funding"),
        ("balance_sheets", "net_income", 1000, "too_large = net_income"),
        ("balance_sheets", "deposits", 0.001, "under 0.1 % of total assets"),
        ("scenarios", "nominal_gdp_growth_pct", 0.01, "GDP growth looks like a fraction"),
        ("macro_history", "real_gdp_growth_pct", 0.01, "GDP growth looks like a fraction"),
    ],
)
def test_one_column_in_another_unit_is_caught(small, table, column, factor, cause):
    small.edit(table, scaled(column, factor))
    assert cause in " ".join(small("check", fails="under" not in cause).split())


def test_one_scenario_in_fractions_is_caught(small):
    rows = small.read("scenarios")
    rows.loc[rows.scenario == "severely_adverse", "nominal_gdp_growth_pct"] /= 100
    small.write("scenarios", rows)
    assert "gdp_growth_unit" in small("check", fails=True)


def test_a_loan_book_that_lost_a_class_to_the_quarantine_gives_no_milder_projection(small):
    def spoil(rows):
        spoilt = {"ALDER": "2025-12-31", "BIRCH": "2025-09-30"}
        chosen = (rows.bank_id.map(spoilt) == rows.period_end) & (rows.loan_class == "cre")
        return rows.assign(loans=rows.loans.mask(chosen, -5))

    query = "FROM loan_class_projections WHERE bank_id <> 'ALDER' ORDER BY ALL"
    others = small.sql(query)
    small.edit("loan_books", spoil)
    small("run", "--select=loan_class_projections")
    own = small.sql("FROM loan_class_projections WHERE bank_id = 'ALDER'")
    assert set(own.status) == {"incomplete_loans"} and own.provisions.isna().all()
    assert small.sql(query).equals(others)


def test_spillovers_name_the_banks_that_lost_a_row_to_the_quarantine(small):
    def spoil(rows):
        own = rows[(rows.bank_id == "ALDER") & (rows.period_end == "2025-12-31")]
        return rows.assign(amount=rows.amount.mask(rows.index == own.index[0], -5))

    ids = small.read("banks").bank_id
    claims = [("2025-12-31", lender, other, 5) for lender in ids for other in ids if other != lender]
    claims.append(("2025-12-31", "BIRCH", "GHOST", 5))
    small.edit("asset_holdings", spoil)
    small.write(
        "interbank_exposures",
        pd.DataFrame(claims, columns=["period_end", "lender_id", "borrower_id", "amount"]),
    )
    output = small("run", "--select=spillover_addons", "--select=fire_sale_vulnerability")
    assert "without its quarantined holdings" in output
    query = "SELECT DISTINCT bank_id FROM {} WHERE status = 'incomplete_data' AND quarter = '2025Q4'"
    assert set(small.sql(query.format("spillover_addons")).bank_id) == {"ALDER", "BIRCH"}
    assert set(small.sql(query.format("fire_sale_vulnerability")).bank_id) == {"ALDER"}
