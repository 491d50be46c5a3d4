name: scenarios
meta:
  extends: macro_history
  evidence:
    series: CAST([quarter, scenario] AS VARCHAR)
    stray_date: >-
      CASE WHEN row IN (SELECT row FROM stray_dates) THEN
      (SELECT map(list([file, row::TEXT]), list(cause)) FROM stray_dates)[[file::TEXT, row::TEXT]] END
    scenario_level: >-
      CASE WHEN row IN (SELECT row FROM doubtful_levels) THEN
      (SELECT map(list([file, row::TEXT]), list(cause)) FROM doubtful_levels)[[file::TEXT, row::TEXT]] END
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: step, min_value: 0, max_value: 120}
    meta: {rule: step_out_of_range, action: quarantine}
    description: A step must lie between 0 and 120.
  - type: expect_column_values_to_be_null
    kwargs: {column: stray_date}
    meta: {rule: stray_date, action: stop}
    description: A date lies far beyond the others, and would make its quarter that of the report.
  - type: expect_column_values_to_be_null
    kwargs: {column: scenario_level}
    meta: {rule: scenario_level, action: stop}
    description: A series of a scenario does not fit the economy that it starts from.
