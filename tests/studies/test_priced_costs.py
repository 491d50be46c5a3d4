"""The priced distress costs' right answers on the real studies."""

from pytest import approx

from scripts.validation.distress import SUBORDINATED, next_quarter_errors


def figures(study, quarter, sector, bank):
    fit = f"SELECT observations, risk_share, base_spread_bp FROM spread_fits WHERE sector = '{sector}'"
    day = "SELECT bank_factor, unit_spread_bp, fair_spread_bp, distress_cost FROM priced_distress_costs"
    return [
        *study.sql(f"{fit} AND quarter = '{quarter}'").iloc[0],
        *study.sql(f"{day} WHERE quarter = '{quarter}' AND bank_id = '{bank}' ORDER BY date").iloc[-1],
    ]


def test_us(us):
    expected = [3135, 0.01734, 12.481, 0.9771, 1019.9, 22.56, 4637.5]
    assert figures(us, "2007Q2", "depository", "JPM") == approx(expected, rel=0.005)
    expected = [3145, 0.03577, 34.822, 0.9192, 1486.8, 61.34, 7869.3]
    assert figures(us, "2019Q4", "insurance", "MET") == approx(expected, rel=0.005)
    assert next_quarter_errors(us)["Priced"] <= 14


def test_europe(europe, tmp_path):
    europe = europe.under(SUBORDINATED, tmp_path / "europe", "--select=priced_distress_costs")
    expected = [10178, 0.16779, 95.958, 0.4599, 3558.5, 263.79, 71361]
    assert figures(europe, "2012Q2", "depository", "DB") == approx(expected, rel=0.005)
    assert next_quarter_errors(europe)["Priced"] <= 53
