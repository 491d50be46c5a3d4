name: bank_outcomes
meta:
  evidence:
    adds_up: >-
      abs(cet1_start_pct + list_sum([scenario_part, funding_part, fire_sale_part, interbank_part]) - lowest_pct)
      <= 1e-9 * greatest(1, abs(lowest_pct))
    shortfall_as_defined: (capital_shortfall > 0) = (breached_by IS NOT NULL)
    feedback_is_no_milder: lowest_with_feedback_pct <= greatest(lowest_pct, 0) + 1e-6
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    meta: {rule: does_not_add_up, action: stop, show: lowest_pct}
    description: The starting ratio and the four parts must add up to the lowest ratio.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: shortfall_as_defined, value_set: [true]}
    meta: {rule: shortfall_without_breach, action: stop, show: capital_shortfall}
    description: A bank has a capital shortfall exactly when it breaches its hurdle.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: feedback_is_no_milder, value_set: [true]}
    meta: {rule: feedback_milder, action: warn, show: lowest_with_feedback_pct}
    description: The whole feedback of funding costs leaves a bank more capital than its first round does.
  - type: expect_column_values_to_be_between
    kwargs: {column: stress_buffer_pct, min_value: 2.5}
    meta: {rule: buffer_below_floor, action: stop}
    description: A stress capital buffer is at least 2.5 points.
