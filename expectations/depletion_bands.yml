name: depletion_bands
meta:
  evidence:
    in_order: low_pct <= central_pct AND central_pct <= high_pct
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_order, value_set: [true]}
    meta: {rule: band_out_of_order, action: stop, show: central_pct}
    description: A band's three figures must rise.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: beyond_record, value_set: [true]}
    meta: {rule: beyond_record, action: warn}
    description: >-
      A scenario is harder on commercial real estate than any of the years that the band was fitted on.
