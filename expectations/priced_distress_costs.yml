name: priced_distress_costs
meta:
  evidence:
    cost_to_assets: distress_cost / asset_value
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: cost_to_assets, min_value: 0, max_value: 1}
    meta: {rule: cost_out_of_range, action: stop}
    description: A distress cost lies between zero and the assets.
  - type: expect_column_values_to_be_between
    kwargs: {column: fair_spread_bp, min_value: 0, strict_min: true}
    meta: {rule: spread_not_positive, action: stop}
    description: A fair spread must be above zero.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: spread_source, value_set: [sector]}
    meta: {rule: sector_spread, action: warn}
    description: A bank without CDS quotes of its own takes its sector's spreads.
