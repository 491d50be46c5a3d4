name: leverage_paths
meta:
  evidence:
    adds_up: >-
      abs(tier1_capital - coalesce(capital_effect, 0) - lag(tier1_capital - coalesce(capital_effect, 0))
      OVER (PARTITION BY quarter, scenario, source, basis, bank_id ORDER BY step)
      - (net_income - dividends)) <= 1e-9 * total_assets
    shortfall_as_defined: (capital_shortfall > 0) = below_hurdle
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    meta: {rule: capital_does_not_add_up, action: stop}
    description: A step's change in capital must be its income less its dividends, apart from its securities.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: shortfall_as_defined, value_set: [true]}
    meta: {rule: shortfall_without_breach, action: stop, show: capital_shortfall}
    description: A bank has a capital shortfall exactly when it is below the hurdle.
