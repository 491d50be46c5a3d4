import pytest
from pytest import approx

from tests.studies.funding_slopes import cds_slopes


@pytest.mark.parametrize(
    ("bank", "vol", "naive", "merton"),
    [("LEH", 0.791135, 0.765090, -0.765017), ("JPM", 0.377946, 2.054078, 0.888017)],
)
def test_distances_in_june_2008(us, bank, vol, naive, merton):
    day = f"date = '2008-06-30' AND bank_id = '{bank}'"
    distances = us.sql(f"FROM distance_measures WHERE {day}").set_index("measure").distance
    assert us.value(f"SELECT equity_vol FROM daily_panel WHERE {day}") == approx(vol, abs=1e-6)
    assert (distances["naive"], distances["merton"]) == approx((naive, merton), abs=1e-6)


def test_cds_slopes(us, tmp_path):
    expected = {
        "merton": (-0.432, 408),
        "inverse_volatility": (-0.830, 479),
        "market_solvency": (-0.502, 479),
        "naive": (-0.735, 479),
    }
    assert expected.items() <= cds_slopes(us, tmp_path / "us", "none").items()


def test_unusual_but_real_rows_pass(us):
    assert us.value("SELECT count(*) FROM quarantine") == 0
    assert us.value("SELECT min(book_equity) FROM balance_sheets WHERE bank_id = 'FNMA'") < 0
    last_day = "bank_id = 'LEH' AND date = '2008-09-15' AND measure = 'merton'"
    assert us.value(f"SELECT status FROM distance_measures WHERE {last_day}") == "ok"
