name: attention_list
meta:
  evidence:
    has_a_reason: >-
      needs_attention = (warning_sign OR weak_by_price OR weak_by_merton OR weak_in_run OR weak_among_large
      OR weak_in_test OR stopped_trading OR below_hurdle_in_shock)
    in_its_place: >-
      place = row_number() OVER (PARTITION BY quarter, scenario ORDER BY needs_attention DESC, place)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_a_reason, value_set: [true]}
    meta: {rule: attention_without_reason, action: stop, show: needs_attention}
    description: A bank needs attention exactly when one of the reasons holds.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_its_place, value_set: [true]}
    meta: {rule: places_out_of_order, action: stop, show: place}
    description: The places run from 1 without a gap, and the banks that need attention come first.
