name: scenarios
meta:
  extends: macro_history
  evidence:
    series: CAST([quarter, scenario] AS VARCHAR)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: step, min_value: 0, max_value: 120}
    meta: {rule: step_out_of_range, action: quarantine}
    description: A step must lie between 0 and 120.
