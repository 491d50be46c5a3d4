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
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [largest_only]}
    meta: {rule: largest_only, action: warn}
    description: >-
      With more than 1,000 banks, only the 10,000 largest estimated claims are listed. The losses count
      every claim, and interbank_factors gives them all.
