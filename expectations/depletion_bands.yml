name: depletion_bands
meta:
  evidence:
    in_order: low_pct <= high_pct
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_order, value_set: [true]}
    meta: {rule: band_out_of_order, action: stop, show: low_pct}
    description: A range's low end must not exceed its high end.
