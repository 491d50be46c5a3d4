name: deposit_cover
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: cover_pct, max_value: 1000}
    meta: {rule: implausible_cover, action: stop}
    description: A bank's equity is over ten times its deposits.
