name: failure_scores
meta:
  evidence:
    scored_foreign_bank: status = 'ok' AND foreign_bank
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: score_pct, min_value: 0, max_value: 100}
    meta: {rule: score_out_of_range, action: stop}
    description: A score must lie between 0 and 100.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: grade, value_set: [low, raised, high, severe]}
    meta: {rule: unknown_grade, action: stop}
    description: A grade is not among those declared.
  - type: expect_column_values_to_be_null
    kwargs: {column: counted_as_zero}
    meta: {rule: counted_as_zero, action: warn}
    description: >-
      Intangible assets, brokered deposits or an allowance that a filing lacks count as 0 in its failure
      score. The column counted_as_zero names them.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: scored_foreign_bank, value_set: [true]}
    meta: {rule: foreign_bank, action: warn}
    description: A bank is not American, but the failure score was fitted to US banks.
