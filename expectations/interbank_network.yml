name: interbank_network
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: amount, min_value: 0}
    meta: {rule: negative_claim, action: stop}
    description: A claim cannot be negative.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [infeasible_totals]}
    meta: {rule: infeasible_totals, action: warn}
    description: >-
      No network meets the interbank totals: one bank lends and borrows more than the others can.
      Correct them, or give interbank_exposures.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: source, value_set: [maximum_entropy]}
    meta: {rule: estimated, action: warn}
    description: >-
      The interbank network is estimated from totals. It spreads claims evenly, which understates
      contagion.
