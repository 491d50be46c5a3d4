name: sensitivity_tests
meta:
  evidence:
    shortfall_as_defined: >-
      CASE WHEN capital_shortfall > 0 THEN coalesce(cet1_after_pct, leverage_after_pct) < hurdle_pct
      ELSE coalesce(cet1_after_pct, leverage_after_pct) >= hurdle_pct - 1e-9 END
    breaks_by_its_size: capital_shortfall = 0 OR breaking_size <= size
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: shortfall_as_defined, value_set: [true]}
    meta: {rule: shortfall_without_breach, action: stop, show: capital_shortfall}
    description: A bank has a capital shortfall exactly when the shock takes it below its hurdle.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: breaks_by_its_size, value_set: [true]}
    meta: {rule: breaking_size_too_large, action: stop, show: breaking_size}
    description: A shock that takes a bank below its hurdle is at least as large as the breaking size.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: yields_assumed, value_set: [true]}
    meta: {rule: yields_assumed, action: warn}
    description: Without yields in market_indicators, the rise in rates starts from assumed_yield_pct, by default 4 %.
