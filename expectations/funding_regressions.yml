name: funding_regressions
meta:
  evidence:
    inside_interval: estimate BETWEEN lower_95 AND upper_95
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: std_error, min_value: 0}
    meta: {rule: negative_error, action: stop}
    description: A standard error cannot be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: r_squared, min_value: -1.0e-9, max_value: 1.000000001}
    meta: {rule: r_squared_out_of_range, action: stop}
    description: R² must lie between 0 and 1.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: inside_interval, value_set: [true]}
    meta: {rule: outside_interval, action: stop, show: estimate}
    description: An estimate must lie inside its confidence interval.
