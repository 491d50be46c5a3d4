name: capital_requirements
meta:
  evidence:
    highest_pct: least(max(cet1_requirement_pct) OVER (), max(cet1_minimum_pct) OVER ())
    has_a_ratio: coalesce(cet1_minimum_pct, cet1_requirement_pct) IS NOT NULL
    in_order: cet1_minimum_pct <= cet1_requirement_pct
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_pct, min_value: 0.5}
    meta: {rule: requirement_unit, action: stop}
    description: The requirements look like fractions. Give them in percent, 7 for 7 %.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_a_ratio, value_set: [true]}
    meta: {rule: incomplete, action: quarantine, show: bank_id}
    description: A row needs cet1_minimum_pct or cet1_requirement_pct.
  - type: expect_column_values_to_be_between
    kwargs: {column: cet1_requirement_pct, min_value: 0.5, max_value: 50}
    meta: {rule: requirement_out_of_range, action: quarantine}
    description: A requirement must lie between 0.5 and 50 %.
  # Without its row a bank would be held to a lower hurdle, and might seem to pass.
  - type: expect_column_values_to_be_between
    kwargs: {column: cet1_minimum_pct, min_value: 0.5, max_value: 50}
    meta: {rule: minimum_out_of_range, action: stop}
    description: A minimum must lie between 0.5 and 50 %. Give it in percent, 5.6 for 5.6 %.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_order, value_set: [true]}
    meta: {rule: minimum_above_requirement, action: stop, show: cet1_minimum_pct}
    description: cet1_requirement_pct includes the buffers, so it cannot be below cet1_minimum_pct.
