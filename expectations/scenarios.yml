name: scenarios
meta:
  extends: macro_history
  evidence:
    highest_unemployment_pct: max(unemployment_pct) OVER (PARTITION BY quarter, scenario)
    median_gdp_growth_pct: >-
      CASE WHEN count(coalesce(nominal_gdp_growth_pct, real_gdp_growth_pct))
      OVER (PARTITION BY quarter, scenario) >= 3 THEN least(
      median(nullif(abs(nominal_gdp_growth_pct), 0)) OVER (PARTITION BY quarter, scenario),
      median(nullif(abs(real_gdp_growth_pct), 0)) OVER (PARTITION BY quarter, scenario)) END
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: step, min_value: 0, max_value: 120}
    meta: {rule: step_out_of_range, action: quarantine}
    description: A step must lie between 0 and 120.
