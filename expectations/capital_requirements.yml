name: capital_requirements
meta:
  evidence:
    highest_pct: max(cet1_requirement_pct) OVER ()
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_pct, min_value: 0.5}
    meta: {rule: requirement_unit, action: stop}
    description: The requirements look like fractions. Give them in percent, 7 for 7 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: cet1_requirement_pct, min_value: 0.5, max_value: 50}
    meta: {rule: requirement_out_of_range, action: quarantine}
    description: A requirement must lie between 0.5 and 50 %.
