import numpy as np
import pandas as pd
import pytest

from stress_assets.models.conclusions import attention
from stress_assets.tables import TABLES
from stress_assets.tables.frames import conform

BANKS = pd.Index(list("ABCDEFGHI"))
REASONS = [each.name for each in TABLES["attention_list"].values if each.kind == "flag"][2:-1]


def listed(failed=(), **figures):
    """Each figure is given by bank."""
    given = pd.DataFrame(figures, BANKS)

    def of(*columns):
        return given.reindex(columns=list(columns))

    views = attention.views(
        pd.Series(BANKS.isin(failed), BANKS),
        of(*attention.WATCHED, "grade"),
        [
            of("distance", "measure", "stopped"),
            of("alarm_days", "calm_rank", "calm_merton_rank", "is_very_low"),
            of("total_assets", "book_equity", "marked_equity", "marked_equity_to_uninsured"),
            of("worst_shock", "shock_shortfall", "provisions_shortfall", "points_below_now"),
        ],
        1.0,
    )
    rows = attention.attention_list(views, of(*attention.OF_TESTS))
    return conform(rows, TABLES["attention_list"]).set_index("bank_id").sort_values("place")


def only(bank, value):
    return pd.Series({bank: value})


def ranks(order):
    return pd.Series(np.arange(len(order)) + 1, list(order))


@pytest.mark.parametrize(
    ("reason", "figures"),
    [
        ("below_hurdle", {"capital_shortfall": 1}),
        ("below_leverage_hurdle", {"leverage_shortfall": 1}),
        ("funding_unsettled", {"funding_unsettled": True}),
        ("below_hurdle_now", {"points_below_now": 0.01}),
        ("negative_equity", {"book_equity": -1, "marked_equity": -2}),
        ("securities_exceed_equity", {"book_equity": 1, "marked_equity": -2}),
        ("run_can_break", {"breaking_run_pct": 80}),
        ("high_score", {"grade": "severe"}),
        ("fails_in_run", {"fails_in_run": True}),
        ("alarm", {"alarm_days": 1}),
        ("very_low_merton", {"is_very_low": 1}),
        ("bad_loans_uncovered", {"provisions_shortfall": 1}),
        ("below_hurdle_in_shock", {"shock_shortfall": 1}),
        ("stopped_trading", {"stopped": True}),
    ],
)
def test_a_reason_flags_its_bank_alone_unless_that_has_failed(reason, figures):
    figures = {name: only("E", value) for name, value in figures.items()}
    found = listed(**figures)
    assert [name for name in REASONS if found[name].any()] == [reason]
    assert list(found.index[found.needs_attention]) == ["E"] == [found.index[0]]
    assert found.warning_sign["E"] == (reason not in ("stopped_trading", "below_hurdle_in_shock"))
    standings = found.filter(like="_view").loc["E"].value_counts().to_dict()
    assert standings == {"not_judged": 4, "warning" if found.warning_sign["E"] else "weak": 1}
    assert not listed(failed=["E"], **figures).needs_attention.any()


@pytest.mark.parametrize(("ranked", "weakest"), [(1, 0), (2, 1), (8, 2), (9, 3), (100, 5)])
def test_the_weakest_are_at_most_five_and_a_third(ranked, weakest):
    assert attention.among_weakest(pd.Series(range(1, ranked + 1))).sum() == weakest


def test_a_bank_stands_where_its_worst_view_puts_it():
    found = listed(naive_rank=ranks("ABCDEFGHI"), run_rank=ranks("IH"), total_assets=only("I", 5))
    assert "".join(found.index) == "IABCHDEFG"
    assert "".join(found.index[found.needs_attention]) == "IABC" and not found.warning_sign.any()


def test_every_warning_sign_stands_above_a_mere_weakness():
    found = listed(naive_rank=ranks("ABCDEFGHI"), alarm_days=ranks("EFGHI"))
    assert "".join(found.index) == "IHGFEABCD"


def test_small_banks_with_a_warning_sign_do_not_hide_a_large_one(monkeypatch):
    monkeypatch.setattr(attention, "_HIDING_BANKS", 3)
    assets = pd.Series(100, BANKS).mask(BANKS == "I", 2e5)
    found = listed(total_assets=assets, fails_in_run=True, run_capital_pct=ranks("ABCDEFGHI"))
    assert "".join(found.index) == "IABCDEFGH"


def test_a_bank_that_gains_capital_is_not_weak_in_the_test():
    test = {"test_rank": ranks("ABCDEFGHI"), "cet1_start_pct": 10, "lowest_pct": pd.Series({"A": 11, "B": 9})}
    assert list(listed(**test).query("weak_in_test").index) == ["B"]


def test_a_bank_that_only_a_rise_in_its_share_makes_weak_is_not_flagged():
    found = listed(naive_rank=ranks("ABCDEFGHI"), calm_rank=ranks("BCDEFGAHI"), distance=1)
    assert "".join(found.index[found.needs_attention]) == "BC" and found.price_view["A"] == "sound"


def test_equity_alone_is_no_assessment():
    found = listed(book_equity=5, marked_equity=4, score_pct=only("A", 1), failed=["B"])
    assert list(found.status[["A", "B", "C"]]) == ["ok", "failed", "not_assessed"]
