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
    description: The blend must lie between the model and the last result.
