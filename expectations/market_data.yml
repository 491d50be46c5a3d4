name: market_data
meta:
  evidence:
    median_market_to_assets: (SELECT map(list(quarter::TEXT), list(market_to_assets)) FROM medians)[quarter]
    median_absolute_return: >-
      SELECT median(abs(total_return)) FROM this AS every_row HAVING count(total_return) >= 20
    median_implied_vol_pct: >-
      SELECT median(implied_vol_pct) FROM this AS every_row WHERE implied_vol_pct > 0
    stray_date: >-
      CASE WHEN row IN (SELECT row FROM stray_dates) THEN
      (SELECT map(list([file, row::TEXT]), list(cause)) FROM stray_dates)[[file::TEXT, row::TEXT]] END
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: median_market_to_assets, min_value: 0.001, max_value: 10}
    meta: {rule: money_unit, action: stop}
    description: >-
      A quarter's median of market value over total assets is outside 0.001 to 10, so market_data and
      balance_sheets are in different money units. Give both, and share counts, in the study's unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: median_absolute_return, max_value: 0.15}
    meta: {rule: return_unit, action: stop}
    description: >-
      total_return looks like percent or an index level. Give the day's return as a decimal, 0.01 for 1 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: median_implied_vol_pct, min_value: 2}
    meta: {rule: implied_vol_unit, action: stop}
    description: implied_vol_pct looks like a fraction. Give it in percent, 25 for 25 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: price, min_value: 0, strict_min: true}
    meta: {rule: price_not_positive, action: quarantine}
    description: A price must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: market_cap, min_value: 0, strict_min: true}
    meta: {rule: market_cap_not_positive, action: quarantine}
    description: A market value must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: shares_outstanding, min_value: 0, strict_min: true}
    meta: {rule: shares_outstanding_not_positive, action: quarantine}
    description: A share count must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: split_ratio, min_value: 0, strict_min: true}
    meta: {rule: split_ratio_not_positive, action: quarantine}
    description: A split ratio must be above zero. Leave it empty on days without a split.
  - type: expect_column_values_to_be_between
    kwargs: {column: total_return, min_value: -1, strict_min: true}
    meta: {rule: total_return_impossible, action: quarantine}
    description: A return must be above -1.
  - type: expect_column_values_to_be_between
    kwargs: {column: implied_vol_pct, min_value: 0, strict_min: true, max_value: 2000}
    meta: {rule: implied_vol_out_of_range, action: quarantine}
    description: An implied volatility must be above 0 and at most 2,000 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: dividend_yield_pct, min_value: 0}
    meta: {rule: dividend_yield_negative, action: quarantine}
    description: A dividend yield cannot be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: index_weight, min_value: 0}
    meta: {rule: index_weight_negative, action: quarantine}
    description: An index weight cannot be negative.
  - type: expect_column_values_to_be_null
    kwargs: {column: stray_date}
    meta: {rule: stray_date, action: stop}
    description: A date lies far beyond the others, and would make its quarter that of the report.
