name: stressed_cet1_paths
meta:
  evidence:
    has_every_step: step = row_number() OVER (PARTITION BY quarter, scenario, bank_id ORDER BY step) - 1
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: rwa, min_value: 0, strict_min: true}
    meta: {rule: rwa_not_positive, action: stop}
    description: Risk-weighted assets must be above zero.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_every_step, value_set: [true]}
    meta: {rule: steps_missing, action: stop, show: step}
    description: A path must have every step from 0 to its last.
  - type: expect_column_values_to_not_be_null
    kwargs: {column: cet1_ratio_pct}
    meta: {rule: no_path, action: warn, show: status}
    description: A CET1 path could not be computed. Its status says why.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [anchored_instead]}
    meta: {rule: anchored_instead, action: warn}
    description: >-
      A scenario's unemployment and house prices are missing or never worsen, so the timing of its disclosed
      paths is assumed.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [macro_gap]}
    meta: {rule: macro_gap, action: warn}
    description: >-
      A scenario's unemployment or house prices lack a step, so the timing of its disclosed paths follows the
      other series alone.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: source, value_set: [top_down]}
    meta: {rule: top_down, action: warn}
    description: >-
      Some CET1 paths come from the top-down model, which is much milder than a supervisor's models.
