name: large_exposures
meta:
  evidence:
    to_assets: >-
      amount / (SELECT arg_max(total_assets, period_end) FROM balance_sheets AS books WHERE books.bank_id =
      this.bank_id AND books.period_end <= this.period_end)
    largest_to_assets: >-
      max(amount / (SELECT arg_max(total_assets, period_end) FROM balance_sheets AS books WHERE books.bank_id =
      this.bank_id AND books.period_end <= this.period_end)) FILTER (amount > 0) OVER (PARTITION BY quarter)
    has_amount: amount IS NOT NULL
    smallest: least(amount, collateral)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_amount, value_set: [true]}
    meta: {rule: incomplete, action: quarantine, show: borrower}
    description: A row needs its amount.
  - type: expect_column_values_to_be_between
    kwargs: {column: smallest, min_value: 0}
    meta: {rule: negative_amount, action: quarantine}
    description: Neither an exposure nor its collateral can be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: to_assets, max_value: 1}
    meta: {rule: exposure_exceeds_assets, action: quarantine, show: amount}
    description: One borrower owes more than the bank's total assets. Give both in the study's money unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: largest_to_assets, min_value: 0.0005}
    meta: {rule: money_unit, action: stop}
    description: >-
      No exposure of a quarter reaches 0.05 % of its bank's assets, so this table and balance_sheets are in
      different money units. Give both in the study's unit.
