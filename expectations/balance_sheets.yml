name: balance_sheets
meta:
  evidence:
    median_cet1_to_rwa: >-
      median(cet1_capital / rwa) FILTER (rwa > 0 AND cet1_capital > 0) OVER (PARTITION BY quarter)
    too_large: SELECT too_large FROM shares WHERE shares.quarter = this.quarter
    too_small: SELECT too_small FROM shares WHERE shares.quarter = this.quarter
    largest_balance_to_assets: >-
      greatest(short_term_debt, long_term_debt, deposits, short_term_wholesale_funding, cet1_capital,
      uninsured_deposits, htm_cost, htm_fair_value, loans_held_for_sale, allowance, trading_assets,
      common_dividends, preferred_dividends, tier1_capital,
      cash, afs_cost, afs_fair_value, loans, foreign_deposits, uninsured_estimate,
      intangible_assets, nonperforming_assets, construction_loans, brokered_deposits,
      cash_and_securities, abs(net_fx_position), unhedged_fx_loans) / nullif(total_assets, 0)
    smallest_dividend: least(common_dividends, preferred_dividends)
    has_liabilities: book_equity < total_assets
    smallest_balance: >-
      least(short_term_debt, long_term_debt, deposits, short_term_wholesale_funding, uninsured_deposits,
      htm_cost, htm_fair_value, loans_held_for_sale, allowance, trading_assets,
      cash, afs_cost, afs_fair_value, loans, foreign_deposits, uninsured_estimate,
      intangible_assets, nonperforming_assets, construction_loans, brokered_deposits,
      cash_and_securities, unhedged_fx_loans)
    deposit_share: CASE WHEN book_equity < total_assets THEN deposits / (total_assets - book_equity) END
    opt_out_is_flag: aoci_opt_out IN (0, 1)
    foreign_share: foreign_deposits / nullif(deposits, 0)
    stray_date: >-
      CASE WHEN row IN (SELECT row FROM stray_dates) THEN
      (SELECT map(list([file, row::TEXT]), list(cause)) FROM stray_dates)[[file::TEXT, row::TEXT]] END
    never_filed: >-
      CASE WHEN count(total_assets) OVER (PARTITION BY bank_id) = 0 THEN 'total_assets'
      WHEN count(book_equity) OVER (PARTITION BY bank_id) = 0 THEN 'book_equity' END
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: median_cet1_to_rwa, min_value: 0.005, max_value: 2}
    meta: {rule: cet1_unit, action: stop}
    description: >-
      A quarter's median of cet1_capital over rwa is outside 0.005 to 2. Give both as money, in the study's
      unit.
  - type: expect_column_values_to_be_null
    kwargs: {column: too_large}
    meta: {rule: money_unit, action: stop}
    description: >-
      A quarter's median of an item over total assets is above 2 (10 for rwa, 0.5 for income), so the two are
      in different money units. Give all in the study's unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: total_assets, min_value: 0, strict_min: true}
    meta: {rule: total_assets_not_positive, action: quarantine}
    description: Total assets must be above zero.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_liabilities, value_set: [true]}
    meta: {rule: equity_exceeds_assets, action: quarantine, show: book_equity}
    description: Book equity must be below total assets.
  - type: expect_column_values_to_be_between
    kwargs: {column: rwa, min_value: 0, strict_min: true}
    meta: {rule: rwa_not_positive, action: quarantine}
    description: Risk-weighted assets must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: shares_outstanding, min_value: 0, strict_min: true}
    meta: {rule: shares_outstanding_not_positive, action: quarantine}
    description: A share count must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: smallest_balance, min_value: 0}
    meta: {rule: negative_balance, action: quarantine}
    description: Debt, deposits, wholesale funding, assets of any kind and the allowance cannot be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: largest_balance_to_assets, max_value: 2}
    meta: {rule: balance_exceeds_assets, action: quarantine}
    description: A balance, or a quarter's dividends, is more than twice total assets.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: opt_out_is_flag, value_set: [true]}
    meta: {rule: aoci_opt_out_not_a_flag, action: quarantine, show: aoci_opt_out}
    description: aoci_opt_out must be 1, 0 or empty.
  - type: expect_column_values_to_be_between
    kwargs: {column: foreign_share, max_value: 1.000001}
    meta: {rule: foreign_exceed_deposits, action: quarantine, show: foreign_deposits}
    description: Foreign deposits are a part of deposits, and cannot exceed them.
  - type: expect_column_values_to_be_null
    kwargs: {column: too_small}
    meta: {rule: tiny_beside_assets, action: warn}
    description: >-
      A quarter's median of an item is under 0.1 % of total assets (0.001 % for income). It is used as given:
      check that all money is in the study's unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: book_equity, min_value: 0}
    meta: {rule: negative_book_equity, action: warn}
    description: Book equity is negative. It is used as given.
  - type: expect_column_values_to_be_between
    kwargs: {column: deposit_share, max_value: 1}
    meta: {rule: deposits_exceed_liabilities, action: warn}
    description: Deposits exceed liabilities. The add-on takes a deposit share of 1.
  - type: expect_column_values_to_be_between
    kwargs: {column: smallest_dividend, min_value: 0}
    meta: {rule: negative_dividends, action: warn}
    description: >-
      Dividends are negative. They are used as given, and add to capital. Give what is paid as a
      positive amount.
  - type: expect_column_values_to_be_null
    kwargs: {column: stray_date}
    meta: {rule: stray_date, action: stop}
    description: A date lies far beyond the others, and would make its quarter that of the report.
  - type: expect_column_values_to_be_null
    kwargs: {column: never_filed}
    meta: {rule: required_item_empty, action: warn, quote: true}
    description: "A bank has no liabilities, and so no distance to default, because all its filings lack this item:"
