name: macro_feedback
expectations:
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_gdp_gap]}
    meta: {rule: no_gdp_gap, action: warn}
    description: >-
      The feedback through the economy needs real GDP growth in the scenario and the baseline, or gdp_gap_pct
      under [spillovers].
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [unstable]}
    meta: {rule: unstable, action: warn}
    description: At this response, the feedback through the economy does not settle.
