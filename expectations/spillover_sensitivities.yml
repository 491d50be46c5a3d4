name: spillover_sensitivities
expectations:
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [not_converged]}
    meta: {rule: not_converged, action: warn}
    description: A variant of the spillovers did not settle.
