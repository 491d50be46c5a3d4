name: spread_fits
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: risk_share, min_value: 0, strict_min: true}
    meta: {rule: risk_share_not_positive, action: stop}
    description: The share of the risk that CDS price must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: base_spread_bp, min_value: 0, strict_min: true}
    meta: {rule: base_spread_not_positive, action: stop}
    description: The base spread must be above zero.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [pooled]}
    meta: {rule: pooled_fit, action: warn}
    description: A sector without usable CDS quotes takes the spread fit over all banks.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [assumed]}
    meta: {rule: assumed_fit, action: warn}
    description: Without usable CDS quotes, the priced distress costs rest on assumed spreads.
