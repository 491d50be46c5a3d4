name: liquidity_days
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: days, min_value: 0}
    meta: {rule: negative_days, action: stop}
    description: Days of cash cannot be negative.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [cash_only]}
    meta: {rule: cash_only, action: warn}
    description: A filing has no securities, so its days of cash count its cash alone.
