name: daily_cds
meta:
  evidence:
    age_days: date_diff('day', quote_date, date)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: spread_bp, min_value: 0, strict_min: true}
    meta: {rule: spread_bp_not_positive, action: stop}
    description: A spread must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: age_days, min_value: 0, max_value: 7}
    meta: {rule: stale_quote, action: stop}
    description: A quote must be from the last 7 days.
