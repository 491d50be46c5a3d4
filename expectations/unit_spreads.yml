name: unit_spreads
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: repricing_error, max_value: 1.0e-6}
    meta: {rule: does_not_reprice, action: stop}
    description: The model must reproduce the observed equity.
  - type: expect_column_values_to_be_between
    kwargs: {column: unit_spread_bp, min_value: 0}
    meta: {rule: negative_spread, action: stop}
    description: A spread cannot be negative.
