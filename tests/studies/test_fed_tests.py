from pytest import approx

from scripts.validation.papers import on_filings_of_2018


def test_bassett_and_rappoports_macroprudential_rows(fed_tests, tmp_path):
    effects = on_filings_of_2018(fed_tests, tmp_path / "2018").groupby("method").cet1_effect_bp
    methods = ["macroprudential", "macroprudential_low_capital"]
    assert list(effects.mean()[methods]) == approx([5.4, 48.3], abs=0.05)
    assert list(effects.count()[methods]) == [34, 34]
