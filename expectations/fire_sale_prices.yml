name: fire_sale_prices
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: discount_pct, min_value: 0, max_value: 50}
    meta: {rule: discount_out_of_range, action: stop}
    description: A discount lies between 0 and 50 %.
