name: deposit_runs
meta:
  evidence:
    within_deposits: outflow BETWEEN 0 AND runnable * (1 + 1e-12)
    breaks_as_defined: breaks = (breaking_run_pct IS NOT NULL)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: within_deposits, value_set: [true]}
    meta: {rule: outflow_beyond_deposits, action: stop, show: outflow}
    description: A run cannot take more than the uninsured and foreign deposits.
  - type: expect_column_values_to_be_between
    kwargs: {column: breaking_run_pct, min_value: 0, max_value: 100}
    meta: {rule: breaking_run_out_of_range, action: stop}
    description: A breaking run must lie between none and all of the uninsured and foreign deposits.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: breaks_as_defined, value_set: [true]}
    meta: {rule: breaks_without_run, action: stop, show: breaking_run_pct}
    description: A bank breaks exactly when it has a breaking run.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: uninsured_source, value_set: [estimated]}
    meta: {rule: uninsured_estimated, action: warn}
    description: A bank reports no uninsured deposits, so an estimate from its accounts' sizes stands in.
