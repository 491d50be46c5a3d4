name: market_indicators
meta:
  evidence:
    most_extreme_rate: >-
      CASE WHEN least(rate_3m_pct, rate_5y_pct, rate_10y_pct, bond_yield_pct) < -10 THEN least(rate_3m_pct,
      rate_5y_pct, rate_10y_pct, bond_yield_pct) ELSE greatest(rate_3m_pct, rate_5y_pct, rate_10y_pct,
      bond_yield_pct) END
    highest_bond_yield_pct: max(bond_yield_pct) OVER ()
    median_implied_vol_pct: >-
      median(bank_index_implied_vol_pct) FILTER (bank_index_implied_vol_pct > 0) OVER ()
    rates_look_like_percent: max(abs(greatest(rate_3m_pct, rate_5y_pct, rate_10y_pct))) OVER () > 0.2
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_bond_yield_pct, min_value: 0.2}
    meta: {rule: bond_yield_unit, action: stop}
    description: bond_yield_pct looks like a fraction. Give rates in percent, 5.2 for 5.2 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: median_implied_vol_pct, min_value: 2}
    meta: {rule: implied_vol_unit, action: stop}
    description: bank_index_implied_vol_pct looks like a fraction. Give it in percent, 25 for 25 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: most_extreme_rate, min_value: -10, max_value: 200}
    meta: {rule: rate_out_of_range, action: quarantine}
    description: A rate must lie between -10 and 200 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: funding_spread_pct, min_value: -10, max_value: 25}
    meta: {rule: funding_spread_out_of_range, action: quarantine}
    description: A funding spread must lie between -10 and 25 points. Give it in percent, not basis points.
  - type: expect_column_values_to_be_between
    kwargs: {column: market_index, min_value: 0, strict_min: true}
    meta: {rule: market_index_not_positive, action: quarantine}
    description: An index level must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: bank_index_implied_vol_pct, min_value: 0, strict_min: true}
    meta: {rule: bank_index_implied_vol_pct_not_positive, action: quarantine}
    description: An implied volatility must be above zero.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: rates_look_like_percent, value_set: [true]}
    meta: {rule: rates_near_zero, action: warn, show: rate_5y_pct}
    description: No risk-free rate is above 0.2 %. If they are fractions, give them in percent.
