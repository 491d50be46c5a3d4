name: scenario_runs
meta:
  evidence:
    loss_takes_capital: realised_loss < 0 OR capital_after_pct <= capital_before_pct
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: loss_takes_capital, value_set: [true]}
    meta: {rule: run_adds_capital, action: stop, show: capital_after_pct}
    description: A run that books a loss cannot leave more capital than there was.
