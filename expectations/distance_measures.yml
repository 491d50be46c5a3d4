name: distance_measures
meta:
  evidence:
    probability_as_defined: >-
      (default_probability IS NOT NULL) = (status = 'ok' AND measure NOT IN ('inverse_volatility',
      'market_solvency', 'naive'))
    simple_is_positive: default_probability IS NOT NULL OR distance > 0
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: default_probability, min_value: 0, max_value: 1}
    meta: {rule: probability_out_of_range, action: stop}
    description: A probability must lie between 0 and 1.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: probability_as_defined, value_set: [true]}
    meta: {rule: probability_missing, action: stop, show: measure}
    description: A solved structural distance must have a default probability, and no other row may.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: simple_is_positive, value_set: [true]}
    meta: {rule: simple_measure_not_positive, action: stop, show: distance}
    description: The naive distance, market solvency and inverse volatility must be above zero.
