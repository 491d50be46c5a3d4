name: daily_panel
meta:
  evidence:
    has_value: equity IS NOT NULL OR withheld IS NOT NULL
    has_index: market_return_source = 'market_index'
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: equity, min_value: 0, strict_min: true}
    meta: {rule: equity_not_positive, action: stop}
    description: A market value must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: equity_vol, min_value: 0}
    meta: {rule: negative_volatility, action: stop}
    description: A volatility cannot be negative.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: return_source, value_set: [market_cap]}
    meta: {rule: returns_from_market_cap, action: warn}
    description: Without prices, returns come from market values, so a share issue looks like a return.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: rate_substituted, value_set: [false]}
    meta: {rule: nearest_tenor, action: warn}
    description: The risk-free rate of one maturity is missing, and the nearest one given stands in.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_index, value_set: [true]}
    meta: {rule: market_return_from_banks, action: warn, show: market_return_source}
    description: Without a daily market_index, the market return is the banks' value-weighted return.
  - type: expect_column_values_to_be_between
    kwargs: {column: log_return, min_value: -0.6932, max_value: 0.6932}
    meta: {rule: extreme_return, action: warn}
    description: >-
      A share more than doubled or halved in a day. It is used as given: check that it is no split.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_value, value_set: [true]}
    meta: {rule: no_market_value, action: warn, show: bank_id}
    description: >-
      There is neither a market value nor a price with a share count, so the only distance is inverse
      volatility.
