name: interbank_totals
meta:
  evidence:
    smaller: least(interbank_assets, interbank_liabilities)
    larger_to_assets: >-
      greatest(interbank_assets, interbank_liabilities) / (SELECT arg_min(total_assets,
      abs(epoch(books.period_end) - epoch(this.period_end))) FROM balance_sheets AS books WHERE
      books.bank_id = this.bank_id AND books.period_end BETWEEN this.period_end - INTERVAL 370 DAY AND
      this.period_end)
    has_assets: interbank_assets IS NOT NULL
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_assets, value_set: [true]}
    meta: {rule: incomplete, action: quarantine, show: bank_id}
    description: A row needs its interbank_assets.
  - type: expect_column_values_to_be_between
    kwargs: {column: smaller, min_value: 0}
    meta: {rule: negative_total, action: quarantine}
    description: A total cannot be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: larger_to_assets, max_value: 1}
    meta: {rule: total_exceeds_assets, action: quarantine}
    description: An interbank total is above the bank's total assets. Check the money unit.
