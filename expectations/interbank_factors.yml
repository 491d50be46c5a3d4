name: interbank_factors
meta:
  evidence:
    smaller_factor: least(lender_factor, borrower_factor)
    meets_totals: >-
      greatest(
      abs(lender_factor * (sum(borrower_factor) OVER (PARTITION BY quarter) - borrower_factor) - lent),
      abs(borrower_factor * (sum(lender_factor) OVER (PARTITION BY quarter) - lender_factor) - owed))
      <= 1e-9 * sum(lent) OVER (PARTITION BY quarter)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: smaller_factor, min_value: 0}
    meta: {rule: negative_factor, action: stop}
    description: A factor cannot be negative.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: meets_totals, value_set: [true]}
    meta: {rule: misses_totals, action: stop}
    description: The estimated claims must add up to what each bank has lent, and to what it owes.
