name: funding_observations
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: cds_bp, min_value: 0, strict_min: true}
    meta: {rule: cds_bp_not_positive, action: stop}
    description: A spread must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: funding_cost_pct, min_value: 0, max_value: 30}
    meta: {rule: funding_cost_implausible, action: warn}
    description: >-
      A funding cost is negative or above 30 %. Check that interest_expense is the quarter's alone.
