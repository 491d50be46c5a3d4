name: measure_correlations
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: correlation, min_value: -1.000000001, max_value: 1.000000001}
    meta: {rule: correlation_out_of_range, action: stop}
    description: A correlation must lie between -1 and 1.
