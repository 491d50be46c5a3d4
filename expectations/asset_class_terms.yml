name: asset_class_terms
expectations:
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [built_in]}
    meta: {rule: built_in, action: warn}
    description: A class that is not in asset_classes takes the built-in US values.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [unknown_class]}
    meta: {rule: unknown_class, action: warn}
    description: A class is neither in asset_classes nor built in, so its price does not move. Add it there.
