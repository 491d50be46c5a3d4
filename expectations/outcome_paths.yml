name: outcome_paths
meta:
  evidence:
    adds_up: >-
      abs(max(cet1_ratio_pct) FILTER (step = 0) OVER (PARTITION BY quarter, scenario, bank_id)
      + list_sum([scenario_part, funding_part, fire_sale_part, interbank_part]) - cet1_ratio_pct)
      <= 1e-9 * greatest(1, abs(cet1_ratio_pct))
    largest_spillover: greatest(fire_sale_part, interbank_part)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    meta: {rule: does_not_add_up, action: stop, show: cet1_ratio_pct}
    description: The starting ratio and the four parts must add up to the ratio.
  - type: expect_column_values_to_be_between
    kwargs: {column: largest_spillover, max_value: 0}
    meta: {rule: gain, action: stop}
    description: Fire sales and interbank claims cannot bring a gain.
