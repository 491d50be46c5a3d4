name: distress_costs
meta:
  evidence:
    above_barrier: asset_value > barrier AND barrier > 0
    cost_in_range: distress_cost BETWEEN 0 AND barrier
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: repricing_error, min_value: 0, max_value: 1.0e-6}
    meta: {rule: not_repriced, action: stop}
    description: The model's equity must be the market's to one part in a million.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: above_barrier, value_set: [true]}
    meta: {rule: below_barrier, action: stop, show: asset_value}
    description: Assets must lie above the barrier, and that above zero.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: cost_in_range, value_set: [true]}
    meta: {rule: cost_out_of_range, action: stop, show: distress_cost}
    description: A distress cost must lie between zero and the barrier.
  - type: expect_column_values_to_be_between
    kwargs: {column: model_spread_bp, min_value: 0}
    meta: {rule: negative_spread, action: stop}
    description: A spread cannot be negative.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: rate_floored, value_set: [false]}
    meta: {rule: rate_floored, action: warn}
    description: The three-month rate is below rate_floor_pct, so the distress costs use that floor instead.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: coupon_assumed, value_set: [false]}
    meta: {rule: coupon_assumed, action: warn}
    description: >-
      Without bond_yield_pct, the distress costs take the debt's coupon to be the risk-free rate plus a
      spread.
