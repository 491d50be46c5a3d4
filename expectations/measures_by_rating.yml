name: measures_by_rating
meta:
  evidence:
    in_order: p10 <= p25 AND p25 <= p50 AND p50 <= p75 AND p75 <= p90
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_order, value_set: [true]}
    meta: {rule: percentiles_out_of_order, action: stop, show: p50}
    description: Percentiles must rise.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: rating_class, value_set: [unrated]}
    meta: {rule: unrated, action: warn}
    description: A rating is on neither S&P's nor Moody's scale, and counts as unrated.
