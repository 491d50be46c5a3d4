name: asset_classes
meta:
  evidence:
    half_traded: (daily_volume IS NULL) <> (daily_volatility_pct IS NULL)
    smallest: least(market_depth, daily_volume)
    highest_volatility_pct: max(daily_volatility_pct) OVER ()
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: smallest, min_value: 0, strict_min: true}
    meta: {rule: not_positive, action: stop}
    description: A depth or volume must be above zero. Leave it empty for a class whose price does not move.
  - type: expect_column_values_to_be_between
    kwargs: {column: daily_volatility_pct, min_value: 0, max_value: 20}
    meta: {rule: volatility_out_of_range, action: stop}
    description: A daily volatility must lie between 0 and 20 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_volatility_pct, min_value: 0.02}
    meta: {rule: volatility_unit, action: stop}
    description: The volatilities look like fractions. Give them in percent a day, 0.2 for 0.2 %.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: half_traded, value_set: [false]}
    meta: {rule: half_traded, action: warn, show: asset_class}
    description: A class has a volume or a volatility but not both, so it is not traded.
