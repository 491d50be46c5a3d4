name: rate_paths
meta:
  evidence:
    starts_without_effect: step > 0 OR capital_effect = 0
    supervisor_counts_no_gain: basis <> 'supervisory' OR capital_effect <= 0
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: starts_without_effect, value_set: [true]}
    meta: {rule: effect_at_start, action: stop, show: capital_effect}
    description: At the jump-off, rates have not changed capital yet.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: supervisor_counts_no_gain, value_set: [true]}
    meta: {rule: supervisory_gain, action: stop, show: capital_effect}
    description: On the supervisory basis, the value of securities never adds to capital.
