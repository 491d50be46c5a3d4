"""The interface that the funding methods share."""

import numpy as np
import pytest
from pytest import approx

from stress_assets.models.stress_test.addon import Method
from stress_assets.models.stress_test.methods import METHODS
from stress_assets.models.stress_test.wholesale_addons import PrudentialAddon, WholesaleAddonSettings
from stress_assets.resources.warehouse import Warehouse
from tests.models.stress_test.test_reverse_test import methods


@pytest.mark.parametrize("index", range(4))
def test_the_cost_on_a_further_loss_is_that_of_a_scenario_which_holds_it(index):
    mild, harsh = (methods([loss, loss, loss])[index] for loss in (2.0, 3.0))
    further = np.tile(np.arange(9.0), (3, 1))
    for addon, loss in ((mild, 0 * further), (harsh, further)):
        assert mild.cost(loss).ravel() == approx(addon.rows().cet1_effect_bp.to_numpy() * 500 / 1e4)


def test_a_new_method_is_one_declaration_and_one_line(small):
    class Flat(PrudentialAddon):
        method = "flat"

    def build(paths, jump_off):
        funding = jump_off.position("liabilities", paths)
        return Flat(paths, funding, WholesaleAddonSettings(shock_bp=1.0), jump_off.tax_relief)

    METHODS.insert(0, Method("flat", "Flat rate", build))
    try:
        small.configure("[stress]\nheadline_method = 'flat'")
        # A new line of code would make the add-ons stale.
        Warehouse(small.study.warehouse).drop("funding_addons")
        output = small("run")
    finally:
        del METHODS[0]
    assert small.value("SELECT max(addon_bp) FROM funding_addons WHERE method = 'flat'") == 1
    assert small.value("SELECT count(breach_multiple) FROM stress_summary WHERE method = 'flat'") > 0
    assert "flat add-on" in output
    assert "Flat rate" in (small.root / "reports" / "2025Q4.html").read_text(encoding="utf-8")
