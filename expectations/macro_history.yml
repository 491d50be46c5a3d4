name: macro_history
meta:
  evidence:
    # The rows that must share a unit: the whole history, or in `scenarios` one scenario.
    series: "'history'"
    highest_unemployment_pct: max(unemployment_pct) OVER (PARTITION BY series)
    highest_cet1_pct: max(average_cet1_ratio_pct) OVER ()
    median_gdp_growth_pct: >-
      CASE WHEN count(coalesce(nominal_gdp_growth_pct, real_gdp_growth_pct)) OVER (PARTITION BY series) >= 3
      THEN least(median(nullif(abs(nominal_gdp_growth_pct), 0)) OVER (PARTITION BY series),
      median(nullif(abs(real_gdp_growth_pct), 0)) OVER (PARTITION BY series)) END
    highest_rate_pct: max(greatest(rate_3m_pct, rate_5y_pct, rate_10y_pct, bond_yield_pct)) OVER ()
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: median_gdp_growth_pct, min_value: 0.1}
    meta: {rule: gdp_growth_unit, action: stop}
    description: GDP growth looks like a fraction. Give it in percent a year, 2.5 for 2.5 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_rate_pct, min_value: 0.2}
    meta: {rule: rates_near_zero, action: warn}
    description: No rate is above 0.2 %. If they are fractions, give them in percent.
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_unemployment_pct, min_value: 0.5}
    meta: {rule: unemployment_unit, action: stop}
    description: unemployment_pct looks like a fraction. Give it in percent, 4.5 for 4.5 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_cet1_pct, min_value: 1}
    meta: {rule: cet1_unit, action: stop}
    description: average_cet1_ratio_pct looks like a fraction. Give it in percent, 12 for 12 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: unemployment_pct, min_value: 0, max_value: 100}
    meta: {rule: unemployment_out_of_range, action: quarantine}
    description: Unemployment must lie between 0 and 100 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: house_price_index, min_value: 0, strict_min: true}
    meta: {rule: house_price_index_not_positive, action: quarantine}
    description: An index level must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: average_cet1_ratio_pct, min_value: 0, strict_min: true}
    meta: {rule: average_cet1_ratio_pct_not_positive, action: quarantine}
    description: The mean CET1 ratio must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: cre_price_index, min_value: 0, strict_min: true}
    meta: {rule: cre_price_index_not_positive, action: quarantine}
    description: An index level must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: market_index, min_value: 0, strict_min: true}
    meta: {rule: market_index_not_positive, action: quarantine}
    description: An index level must be above zero.
