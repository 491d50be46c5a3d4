name: spillover_sensitivities
expectations:
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [not_converged]}
    meta: {rule: not_converged, action: warn}
    description: A variant of the spillovers did not settle.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [too_many_banks]}
    meta: {rule: too_many_banks, action: warn}
    description: >-
      The concentrated network is not computed, since more than 1,000 banks lend or borrow. The range of the
      spillovers therefore leaves out the case in which banks have lent to the weakest.
