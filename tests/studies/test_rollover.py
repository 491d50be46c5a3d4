"""The rollover add-on's right answers on the real studies."""

from pytest import approx

from tests.shared_data import as_in_the_reference


def effects(study, folder, quarter, slope=-100):
    """The last step of the banks that the supervisor tested."""
    settings = as_in_the_reference(f"slope_bp = {slope}")
    copy = study.under(settings, folder / "copy", "--select=funding_addons", f"--quarters={quarter}")
    rows = copy.sql(
        "FROM funding_addons SEMI JOIN (FROM stressed_cet1_paths WHERE source IN ('projection', "
        f"'disclosure')) USING (quarter, scenario, bank_id) WHERE quarter = '{quarter}' AND method = "
        "'rollover'"
    )
    rows = rows[(rows.step == rows.step.max()) & (rows.scenario == rows.scenario.max())]
    assert set(rows.coefficient_source) == {"settings"}
    return rows.set_index("bank_id").dropna(subset="cet1_effect_bp")


def check(rows, mean, median, **banks):
    assert (rows.cet1_effect_bp.mean(), rows.cet1_effect_bp.median()) == approx((mean, median), abs=0.005)
    assert rows.long_from_remainder.all()
    for bank, expected in banks.items():
        assert (rows.addon_bp[bank], rows.cet1_effect_bp[bank]) == approx(expected, abs=0.005)


def test_europe(europe, tmp_path):
    banks = {"BNP": (33.49, 78.74), "KBCB": (13.07, 24.60), "DB": (200, 539.84), "BAY": (27.84, 65.57)}
    check(effects(europe, tmp_path, "2020Q4"), 124.16, 76.69, **banks)
    steep = effects(europe, tmp_path, "2020Q4", -300).loc["BAY"]
    assert (steep.addon_bp, steep.cet1_effect_bp) == approx((127.67, 300.71), abs=0.005)


def test_us(us, tmp_path):
    check(effects(us, tmp_path, "2019Q4"), 20.37, 9.88, GS=(52.60, 86.27), C=(9.24, 13.03))


def test_us_2023(us_2023, tmp_path):
    """These answers rest on the volatility of prices. That of total returns gives Citigroup 15.78 and
    30.14."""
    us_2023 = us_2023.copy(tmp_path / "prices")
    us_2023.edit(
        "market_data", lambda rows: rows.assign(total_return=rows.total_return[rows.date < "2025-07"])
    )
    check(effects(us_2023, tmp_path, "2025Q4"), 9.61, 5.35, GS=(6.57, 16.69), C=(15.79, 30.16))


def slopes(study, quarter):
    fits = study.sql(
        "FROM funding_regressions WHERE dependent = 'cds' AND measure = 'market_solvency' AND form = "
        "'lin_log' QUALIFY quarter = max(quarter) OVER ()"
    ).set_index("fixed_effects")
    used = study.value(
        f"SELECT DISTINCT slope_bp FROM funding_addons WHERE quarter = '{quarter}' AND slope_bp < 0"
    )
    found = fits.loc[["bank_quarter", "bank"], ["estimate", "std_error", "observations"]]
    return round(used, 1), found.round().to_numpy().tolist()


def test_the_slopes_of_us(us):
    assert slopes(us, "2019Q4") == (-116.0, [[-125, 36, 1035], [-195, 21, 1035]])


def test_the_slopes_of_europe(europe):
    assert slopes(europe, "2020Q4") == (-96.2, [[-85, 41, 976], [-180, 22, 976]])


def test_costs_that_do_not_settle_are_no_estimate(europe, tmp_path):
    copy = europe.under(
        as_in_the_reference(), tmp_path / "copy", "--select=stress_summary", "--quarters=2020Q4"
    )
    rows = copy.sql(
        "FROM stress_summary WHERE method = 'rollover' AND no_estimate ORDER BY cet1_min_after_pct"
    )
    assert rows[["cet1_min_pct", "cet1_min_after_pct"]].round(1).to_numpy().tolist() == [
        [7.6, 2.2],
        [7.7, 2.8],
    ]
    assert "Societe Generale and Danske Bank: funding costs do not settle" in europe.output
