name: addon_sensitivities
meta:
  evidence:
    feedback_adds: >-
      variant <> 'first_round' OR cet1_effect_bp <= 1e-6 + min(cet1_effect_bp) FILTER (variant = 'main')
      OVER (PARTITION BY quarter, scenario, bank_id)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: addon_bp, min_value: 0}
    meta: {rule: negative_addon, action: stop}
    description: The add-on cannot be negative.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: feedback_adds, value_set: [true]}
    meta: {rule: first_round_above_main, action: stop, show: cet1_effect_bp}
    description: Feedback cannot lower the add-on.
