name: shortfall_rankings
meta:
  evidence:
    in_order: >-
      "rank" = 1 OR fitted_loss_pct <= min(fitted_loss_pct) OVER (PARTITION BY quarter, model ORDER BY
      "rank")
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_order, value_set: [true]}
    meta: {rule: misranked, action: stop, show: rank}
    description: Ranks must follow the fitted loss.
