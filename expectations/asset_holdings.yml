name: asset_holdings
meta:
  evidence:
    largest_to_assets: >-
      max(amount / (SELECT arg_min(total_assets, abs(epoch(books.period_end) -
      epoch(this.period_end))) FROM balance_sheets AS books WHERE books.bank_id = this.bank_id AND
      books.period_end BETWEEN this.period_end - INTERVAL 370 DAY AND this.period_end)) OVER
      (PARTITION BY quarter)
    median_to_assets: >-
      median(amount / (SELECT arg_min(total_assets, abs(epoch(books.period_end) -
      epoch(this.period_end))) FROM balance_sheets AS books WHERE books.bank_id = this.bank_id AND
      books.period_end BETWEEN this.period_end - INTERVAL 370 DAY AND this.period_end)) FILTER (amount
      > 0) OVER (PARTITION BY quarter)
    all_to_assets: >-
      sum(amount) OVER (PARTITION BY period_end, bank_id) / (SELECT arg_min(total_assets,
      abs(epoch(books.period_end) - epoch(this.period_end))) FROM balance_sheets AS books WHERE
      books.bank_id = this.bank_id AND books.period_end BETWEEN this.period_end - INTERVAL 370 DAY AND
      this.period_end)
    has_amount: amount IS NOT NULL
    fair_value_within: fair_value_amount BETWEEN 0 AND amount * (1 + 1e-9)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: median_to_assets, max_value: 2}
    meta: {rule: money_unit, action: stop}
    description: >-
      A quarter's median holding is over twice total assets, so this table and balance_sheets are in
      different money units. Give both in the study's unit.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_amount, value_set: [true]}
    meta: {rule: incomplete, action: quarantine, show: asset_class}
    description: A holding needs its amount.
  - type: expect_column_values_to_be_between
    kwargs: {column: amount, min_value: 0}
    meta: {rule: negative_holding, action: quarantine}
    description: A holding cannot be negative.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: fair_value_within, value_set: [true]}
    meta: {rule: fair_value_out_of_range, action: quarantine, show: fair_value_amount}
    description: The part at fair value must lie between 0 and the amount.
  - type: expect_column_values_to_be_between
    kwargs: {column: all_to_assets, max_value: 2}
    meta: {rule: holdings_impossible, action: quarantine}
    description: A bank's holdings add up to over twice its total assets.
  - type: expect_column_values_to_be_between
    kwargs: {column: largest_to_assets, min_value: 0.001}
    meta: {rule: tiny_beside_assets, action: warn}
    description: >-
      No holding of a quarter reaches 0.1 % of its bank's assets. They are used as given: check the
      money unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: all_to_assets, max_value: 1.02}
    meta: {rule: holdings_exceed_assets, action: warn}
    description: >-
      A bank's holdings add up to more than its last total assets, as exposures off the balance sheet
      can. They are used as given.
