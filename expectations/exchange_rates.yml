name: exchange_rates
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: units_per_unit, min_value: 0, strict_min: true}
    meta: {rule: exchange_rate_not_positive, action: quarantine}
    description: An exchange rate must be above zero.
