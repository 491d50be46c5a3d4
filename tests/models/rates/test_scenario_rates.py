import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models import LoanClassSettings, project_loan_classes, project_top_down, rate_paths

FILING = {"bank_id": "A", "period_end": "2024-12-31", "total_assets": 1000, "book_equity": 80, "cash": 100}
FILING |= {"afs_cost": 300, "afs_fair_value": 300, "loans": 600, "deposits": 800, "interest_expense": 2.3}
FILING |= {"cet1_capital": 80, "rwa": 700, "pre_provision_revenue": 4, "provisions": 1}
CALM = {"real_gdp_growth_pct": 2.0, "unemployment_pct": 4.0, "house_price_index": 100, "cre_price_index": 100}


def jump(to, start=2.0):
    rates = [start, *[to] * 9]
    return pd.DataFrame({"step": range(10), "rate_3m_pct": rates, "rate_10y_pct": rates} | CALM)


def buckets(*rows):
    table = pd.DataFrame(rows, columns=["position", "bucket", "amount"])
    return table.assign(bank_id="A", period_end="2024-12-31")


def path(scenario, repricing=None, basis="historical", **items):
    return rate_paths(pd.DataFrame([FILING | items]), scenario, repricing, basis=basis).set_index("step")


@settings(max_examples=20)
@given(st.floats(-1, 15), st.floats(200, 330))
def test_constant_rates_add_nothing_and_let_old_losses_run_off(level, worth):
    found = path(jump(level, level), afs_fair_value=worth)
    assert list(found.interest_addition[1:]) == approx([0] * 9)
    assert list(found.afs_loss) == approx((300 - worth) * np.exp(-np.arange(10) / 4.3 / 4))


def test_a_supervisor_counts_neither_falling_rates_nor_gains():
    found = path(jump(0.5), basis="supervisory", aoci_opt_out=0)
    assert not found.interest_addition[1:].any() and not found.capital_effect.any()
    assert path(jump(0.5), aoci_opt_out=0).capital_effect[1] > 0


@pytest.mark.parametrize(
    ("items", "counts"),
    [
        ({}, False),
        ({"country": "US"}, False),
        ({"country": "KE"}, True),
        ({"country": "KE", "aoci_opt_out": 1}, False),
    ],
)
def test_losses_count_in_capital_abroad_unless_the_bank_has_opted_out(items, counts):
    loss = 300 * (1 - np.exp(-0.04 * 2.4)) / 0.04 * 0.02 * np.exp(-1 / 2.4 / 4)
    assert path(jump(4.0), **items).capital_effect[1] == approx(-0.79 * loss * counts)


def test_buckets_of_deposits_replace_their_term_wholly():
    slower = path(jump(4.0), buckets(("deposits", "3_5y", 10))).interest_addition[1]
    saved = 800 * 0.66 * 2 * (np.exp(-1 / 4 / 4) - np.exp(-1 / 4)) / 400
    assert slower - path(jump(4.0)).interest_addition[1] == approx(saved)


def test_the_rate_on_deposits_stops_at_zero_only_if_it_is_known():
    free = path(jump(0.0), interest_expense=np.nan).interest_addition[1]
    assert free - path(jump(0.0)).interest_addition[1] == approx(800 * 0.32 * (1 - np.exp(-1 / 4)) / 400)


def test_a_five_year_rate_with_a_gap_makes_no_move_of_its_own():
    gapped = jump(2.0).assign(rate_5y_pct=[3.0, *[np.nan] * 9])
    assert not path(gapped).afs_loss.any()


@pytest.mark.parametrize(
    ("scenario", "items", "status"),
    [
        (jump(4.0).drop(columns="rate_3m_pct"), {}, "no_rates"),
        (jump(4.0)[1:], {}, "no_rates"),
        (jump(4.0), {"cash": None}, "missing_items"),
        (jump(4.0), {"afs_cost": None, "afs_fair_value": None}, "missing_items"),
    ],
)
def test_what_is_missing_leaves_rates_out_of_the_path(scenario, items, status):
    assert list(path(scenario, **items).status) == [status]
    filing = pd.DataFrame([FILING | items])
    found, without = (project_top_down(filing, each) for each in (scenario, jump(2.0)))
    assert set(found.rates_status) == {status} and list(found.cet1_capital) == list(without.cet1_capital)


@pytest.mark.parametrize(("model", "kept"), [("top_down", 0.45), ("loan_classes", 0.79)])
def test_both_models_tax_the_addition_and_take_the_effect_as_it_is(model, kept):
    filing = pd.DataFrame([FILING | {"aoci_opt_out": 0}])
    loans = pd.DataFrame([{"bank_id": "A", "loan_class": "business", "loans": 600, "net_charge_offs": 0.2}])

    def capital(scenario):
        if model == "top_down":
            return project_top_down(filing, scenario).cet1_capital
        return project_loan_classes(
            filing, loans, scenario, LoanClassSettings(basis="historical")
        ).cet1_capital

    rates = path(jump(4.0), aoci_opt_out=0)
    expected = kept * rates.interest_addition.fillna(0).cumsum() + rates.capital_effect
    assert list(capital(jump(4.0)) - capital(jump(2.0))) == approx(list(expected))
