name: solved_shares
meta:
  evidence:
    adds_up: attempted = solved + no_solution + not_converged
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    meta: {rule: counts_disagree, action: stop, show: attempted}
    description: Every attempt must end in one of the three outcomes.
