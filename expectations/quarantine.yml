name: quarantine
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: row, min_value: 1}
    meta: {rule: row_not_in_file, action: stop}
    description: A row number must be 1 or more.
