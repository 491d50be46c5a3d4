name: spread_error_sums
meta:
  evidence:
    possible: >-
      least(weight, model_observed) >= 0 AND model_observed * model_observed <= 1.000001 * model_squared *
      observed_squared + 1e-100
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: possible, value_set: [true]}
    meta: {rule: impossible_sums, action: stop, show: model_observed}
    description: The sums must be those of real spreads with weights of zero or more.
