name: scenario_multiples
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: scenario_multiple, min_value: 0, max_value: 5}
    meta: {rule: multiple_out_of_range, action: stop}
    description: A multiple of the scenario must lie between 0 and 5.
