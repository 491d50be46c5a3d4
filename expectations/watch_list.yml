name: watch_list
meta:
  evidence:
    ranked_alive: status <> 'failed' OR coalesce(naive_rank, merton_rank) IS NULL
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: naive_rank, min_value: 1}
    meta: {rule: rank_below_one, action: stop}
    description: Ranks start at 1.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: ranked_alive, value_set: [true]}
    meta: {rule: failed_bank_ranked, action: stop, show: status}
    description: A bank that has failed has no rank.
