name: income_regressions
meta:
  extends: funding_regressions
  evidence:
    stable: term <> 'roa_lag' OR abs(estimate) < 1
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: stable, value_set: [true]}
    meta: {rule: explosive, action: warn, show: estimate}
    description: >-
      In the top-down model, last quarter's return on assets has a coefficient of 1 or more in size, so a
      shock never fades.
