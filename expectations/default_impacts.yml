name: default_impacts
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: loss_to_others, min_value: 0}
    meta: {rule: gain, action: stop}
    description: A failure cannot bring the others a gain.
