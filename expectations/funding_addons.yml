name: funding_addons
meta:
  evidence:
    within_ceiling: first_round_bp >= 0 AND addon_bp BETWEEN first_round_bp - 1e-6 AND ceiling_bp + 1e-6
    coefficients_used: CASE WHEN addon_bp IS NOT NULL THEN coefficient_source END
    distance_used: CASE WHEN addon_bp IS NOT NULL THEN distance_source END
    remainder_used: addon_bp IS NOT NULL AND long_from_remainder
    short_missing: addon_bp IS NOT NULL AND short_unknown
    free_at_jump_off: step > 0 OR cet1_effect_bp = 0
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: within_ceiling, value_set: [true]}
    meta: {rule: beyond_ceiling, action: stop, show: addon_bp}
    description: An add-on with feedback must lie between its first round and its ceiling.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: free_at_jump_off, value_set: [true]}
    meta: {rule: cost_at_jump_off, action: stop, show: cet1_effect_bp}
    description: Nothing is paid at the jump-off.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: coefficients_used, value_set: [published, danish]}
    meta: {rule: published_coefficients, action: warn}
    description: >-
      A funding add-on uses a paper's coefficients, because the study has no sound estimate of its own or the
      settings ask for them.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: distance_used, value_set: [peers]}
    meta: {rule: distance_from_peers, action: warn}
    description: A bank has no traded shares, so its funding add-on follows those of the traded banks.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: coefficients_used, value_set: [prior]}
    meta: {rule: prior_slope, action: warn}
    description: >-
      Too few CDS quotes show how spreads respond to solvency, so the rollover add-on assumes a slope of -100
      bp.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: remainder_used, value_set: [true]}
    meta: {rule: long_from_remainder, action: warn}
    description: >-
      Without long_term_debt, the rollover add-on assumes that it is a share (long_share) of what deposits and
      short-term funding leave of the liabilities.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: short_missing, value_set: [true]}
    meta: {rule: short_unknown, action: warn}
    description: >-
      Without short-term funding or debt on file, the rollover add-on assumes that it is a share (short_share)
      of the liabilities other than deposits.
