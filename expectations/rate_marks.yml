name: rate_marks
meta:
  evidence:
    adds_up: abs(afs_loss + htm_loss + loan_loss - total_loss) <= 1e-9 * (1 + abs(marked_assets))
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    meta: {rule: losses_do_not_add_up, action: stop, show: total_loss}
    description: The total loss must be the sum of its three kinds.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: htm_value_modelled, value_set: [true]}
    meta: {rule: htm_value_modelled, action: warn}
    description: Without htm_fair_value, held-to-maturity securities are valued from their repricing buckets.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: opt_out_assumed, value_set: [true]}
    meta: {rule: opt_out_assumed, action: warn}
    description: >-
      Without aoci_opt_out, unrealised losses are taken to count in capital just if the bank's country is given
      and is not the US.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_buckets, incomplete_buckets]}
    meta: {rule: no_buckets, action: warn}
    description: >-
      A bank's securities or loans lack their repricing buckets, so its losses at market yields are unknown.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_curve]}
    meta: {rule: no_curve, action: warn}
    description: >-
      Losses at market yields need rate_3m_pct, rate_5y_pct and rate_10y_pct in market_indicators, over the
      book_years before the filing.
