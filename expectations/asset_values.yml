name: asset_values
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: repricing_error, min_value: 0, max_value: 1.0e-6}
    meta: {rule: not_repriced, action: stop}
    description: A solution must reproduce equity and its volatility to one part in a million.
  - type: expect_column_values_to_be_between
    kwargs: {column: asset_value, min_value: 0, strict_min: true}
    meta: {rule: asset_value_not_positive, action: stop}
    description: Assets must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: asset_vol, min_value: 0}
    meta: {rule: negative_volatility, action: stop}
    description: A volatility cannot be negative.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [not_converged]}
    meta: {rule: not_converged, action: warn}
    description: A solver found no solution that reprices its inputs.
