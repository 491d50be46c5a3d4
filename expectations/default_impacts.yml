name: default_impacts
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: loss_to_others, min_value: 0}
    meta: {rule: gain, action: stop}
    description: A failure cannot bring the others a gain.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [smaller_borrower]}
    meta: {rule: smaller_borrower, action: warn}
    description: >-
      With more than 1,000 banks, only the failures of the 100 largest interbank borrowers are tried. What
      another bank's failure would cost is not computed.
