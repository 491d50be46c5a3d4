name: depletion_forecasts
meta:
  evidence:
    blend_between: >-
      blended_pct BETWEEN least(modelled_pct, last_disclosed_pct) AND greatest(modelled_pct,
      last_disclosed_pct)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: blend_between, value_set: [true]}
    meta: {rule: blend_outside, action: stop}
    description: The blended forecast must lie between the model's and the bank's last result.
