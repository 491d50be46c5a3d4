name: quarter_end_balances
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: total_assets, min_value: 0, strict_min: true}
    meta: {rule: total_assets_not_positive, action: stop}
    description: Total assets must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: liabilities, min_value: 0, strict_min: true}
    meta: {rule: liabilities_not_positive, action: warn}
    description: Liabilities are not positive, because assets and equity come from different filings.
