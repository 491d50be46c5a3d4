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
    kwargs: {column: status, value_set: [not_adjusted]}
    meta: {rule: not_adjusted, action: warn}
    description: >-
      A modelled path cannot be compared with the bank's published one, since the study lacks that scenario's economy.
  - type: expect_column_values_to_be_null
    kwargs: {column: lacks}
    meta: {rule: lacks, action: warn, quote: true}
    description: "A bank has no path for want of a scenario's series, or of loss rates for these classes:"
