name: stress_summary
meta:
  evidence:
    shortfall_as_defined: (capital_shortfall > 0) = (first_breach_step IS NOT NULL)
    multiple_as_defined: >-
      cet1_min_after_pct IS NULL OR status IN ('few_banks', 'outside_curve')
      OR coalesce(breach_multiple >= 0, false) = (status <> 'never_breaches')
    multiple_agrees: first_breach_step IS NULL OR breach_multiple <= 1.000001
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: shortfall_as_defined, value_set: [true]}
    meta: {rule: shortfall_without_breach, action: stop, show: capital_shortfall}
    description: A bank has a capital shortfall exactly when it breaches the hurdle.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: multiple_as_defined, value_set: [true]}
    meta: {rule: multiple_missing, action: stop, show: breach_multiple}
    description: >-
      The reverse stress test must give a multiple of zero or more, unless the bank never breaches the hurdle.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: multiple_agrees, value_set: [true]}
    meta: {rule: multiple_contradicts, action: stop, show: breach_multiple}
    description: A bank that breaches the hurdle must have a multiple of at most 1 in the reverse stress test.
