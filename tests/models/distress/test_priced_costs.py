import pandas as pd
from pytest import approx

from stress_assets.models.distress import priced_costs

SETTINGS = priced_costs.PricedDistressSettings()
QUOTED = pd.DataFrame({"unit_spread_bp": [500, 1000, 2000, 4000], "spread_bp": [40, 55, 90, 150]}).assign(
    weight=1.0, bank_id="A", sector="depository"
)


def test_the_worked_example():
    found = priced_costs.fit_spreads(QUOTED.unit_spread_bp, QUOTED.spread_bp, QUOTED.weight, 0.6)
    assert found == approx((0.0542425, 23.70253), rel=1e-6)
    assert priced_costs.priced_cost(120, 1000, 0.03) == approx(17.69594, rel=1e-6)


def test_a_bank_without_quotes_takes_its_sectors_fit_then_the_pooled_one_then_the_assumed():
    days = pd.DataFrame({"bank_id": list("ABC"), "sector": ["depository", "depository", "insurance"]}).assign(
        unit_spread_bp=1000.0, barrier=1000.0, rate_pct=3.0, status="ok"
    )

    def costs(quoted):
        fits = priced_costs.spread_fits(["depository", "insurance"], quoted, SETTINGS)
        return priced_costs.priced_costs(days, quoted, fits, SETTINGS)

    found = costs(QUOTED)
    assert list(found.spread_source) == ["own", "sector", "pooled"]
    assert list(found.fair_spread_bp[1:]) == approx([23.70253 + 0.0542425 * 600] * 2, rel=1e-6)
    found = costs(QUOTED[:0])
    assert set(found.spread_source) == {"assumed"} and list(found.fair_spread_bp) == approx([90] * 3)
