name: stress_distribution
meta:
  evidence:
    in_order: p10_bp <= p50_bp + 1e-9 AND p50_bp <= p90_bp + 1e-9
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_order, value_set: [true]}
    meta: {rule: percentiles_out_of_order, action: stop, show: p50_bp}
    description: Percentiles must rise.
