name: repricing
meta:
  evidence:
    all_to_assets: >-
      sum(amount) OVER (PARTITION BY period_end, bank_id, "position" IN ('deposits', 'other_liabilities'))
      / (SELECT max(total_assets) FROM balance_sheets
      AS books WHERE books.bank_id = this.bank_id AND books.period_end = this.period_end)
    median_to_assets: >-
      median(amount / (SELECT max(total_assets) FROM balance_sheets AS books WHERE books.bank_id =
      this.bank_id AND books.period_end = this.period_end)) FILTER (amount > 0) OVER (PARTITION BY quarter)
    largest_to_assets: >-
      max(amount / (SELECT max(total_assets) FROM balance_sheets AS books WHERE books.bank_id =
      this.bank_id AND books.period_end = this.period_end)) FILTER (amount > 0) OVER (PARTITION BY quarter)
    bucket_fits: >-
      CASE WHEN "position" = 'other_mbs' THEN bucket IN ('0_3y', 'over_3y')
      ELSE bucket IN ('0_3m', '3_12m', '1_3y', '3_5y', '5_15y', 'over_15y') END
    has_amount: amount IS NOT NULL
    has_filing: >-
      EXISTS (FROM balance_sheets AS books WHERE books.bank_id = this.bank_id AND books.period_end =
      this.period_end)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs:
      column: position
      value_set: [securities, pass_throughs, other_mbs, mortgages, other_loans, deposits, other_liabilities]
    meta: {rule: unknown_position, action: stop}
    description: >-
      A position is not one of securities, pass_throughs, other_mbs, mortgages, other_loans, deposits and
      other_liabilities. Add its amounts to one of those, or the bank's losses would be too small.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: bucket_fits, value_set: [true]}
    meta: {rule: unknown_bucket, action: stop, show: bucket}
    description: >-
      A bucket is not one of 0_3m, 3_12m, 1_3y, 3_5y, 5_15y and over_15y, or for other_mbs of 0_3y and
      over_3y. Add its amount to the nearest of those.
  - type: expect_column_values_to_be_between
    kwargs: {column: median_to_assets, max_value: 1}
    meta: {rule: money_unit, action: stop}
    description: >-
      A quarter's median bucket exceeds total assets, so this table and balance_sheets are in different
      money units. Give both in the study's unit.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_amount, value_set: [true]}
    meta: {rule: incomplete, action: quarantine, show: bucket}
    description: A bucket needs its amount.
  - type: expect_column_values_to_be_between
    kwargs: {column: amount, min_value: 0}
    meta: {rule: negative_amount, action: quarantine}
    description: A bucket's amount cannot be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: all_to_assets, max_value: 1.1}
    meta: {rule: buckets_exceed_assets, action: quarantine}
    description: A bank's buckets of assets, or those of liabilities, add up to more than its total assets.
  - type: expect_column_values_to_be_between
    kwargs: {column: largest_to_assets, min_value: 0.002}
    meta: {rule: tiny_beside_assets, action: warn}
    description: >-
      No bucket of a quarter reaches 0.2 % of its bank's assets. They are used as given: check the money
      unit.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_filing, value_set: [true]}
    meta: {rule: no_filing, action: warn, show: period_end}
    description: balance_sheets has no row of this bank and day. Buckets are used only with their own filing.
