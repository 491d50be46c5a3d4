name: common_borrowers
meta:
  evidence:
    within_the_loans: loss <= amount AND banks_below_hurdle + banks_not_judged <= banks
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: within_the_loans, value_set: [true]}
    meta: {rule: beyond_the_loans, action: stop, show: loss}
    description: A default cannot cost more than was lent, or reach more banks than have lent.
