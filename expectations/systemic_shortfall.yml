name: systemic_shortfall
meta:
  evidence:
    complete: status <> 'ok' OR leverage + distress_to_equity + distress_to_assets + srisk IS NOT NULL
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: mes_pct, max_value: 100}
    meta: {rule: loss_beyond_all, action: stop}
    description: A share cannot lose more than 100 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: distress_to_assets, min_value: 0}
    meta: {rule: negative_distress, action: stop}
    description: A distress cost cannot be negative.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: complete, value_set: [true]}
    meta: {rule: measure_missing, action: stop, show: bank_id}
    description: A row with the status ok must have every measure.
