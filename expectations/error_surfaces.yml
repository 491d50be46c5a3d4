name: error_surfaces
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: rmse_bp, min_value: 0}
    meta: {rule: negative_error, action: stop}
    description: An error cannot be negative.
