name: measure_track_record
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: rank_correlation, min_value: -1.000000001, max_value: 1.000000001}
    meta: {rule: correlation_out_of_range, action: stop}
    description: A correlation lies between −1 and 1.
