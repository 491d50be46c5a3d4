name: loss_rates
meta:
  evidence:
    rate_pct: coalesce(loss_rate_pct, pd_pct * lgd_pct / 100)
    has_rate: coalesce(loss_rate_pct, pd_pct * lgd_pct) IS NOT NULL
    highest_lgd_pct: nullif(max(lgd_pct) OVER (), 0)
    highest_rate_pct: nullif(max(coalesce(loss_rate_pct, pd_pct * lgd_pct / 100)) OVER (), 0)
    unknown_scenario: >-
      CASE WHEN concat(quarter, scenario) NOT IN (SELECT concat(quarter, scenario) FROM scenarios UNION ALL
      SELECT concat(quarter, scenario) FROM country_scenarios) THEN concat(scenario, ' from ', quarter) END
    own_is_known: bank_id = '' OR bank_id IN (SELECT bank_id FROM banks)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_rate, value_set: [true]}
    meta: {rule: no_rate, action: stop, show: loan_class}
    description: A row needs loss_rate_pct, or both pd_pct and lgd_pct.
  - type: expect_column_values_to_be_between
    kwargs: {column: rate_pct, min_value: 0, max_value: 100}
    meta: {rule: rate_out_of_range, action: stop}
    description: A yearly loss rate must lie between 0 and 100.
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_lgd_pct, min_value: 1, strict_min: true}
    meta: {rule: lgd_unit, action: stop}
    description: The loss given default looks like a fraction. Give it in percent, 45 for 45 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_rate_pct, min_value: 0.2}
    meta: {rule: rate_unit, action: stop}
    description: No loss rate reaches 0.2 % a year, so they look like fractions. Give them in percent, 3 for 3 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: step, min_value: 0, max_value: 120}
    meta: {rule: step_out_of_range, action: stop}
    description: A step must lie between 0 and 120.
  - type: expect_column_values_to_be_null
    kwargs: {column: unknown_scenario}
    meta: {rule: unknown_scenario, action: stop}
    description: No scenario has this name and jump-off, so its loss rates would be passed over.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: own_is_known, value_set: [true]}
    meta: {rule: unknown_bank, action: stop, show: bank_id}
    description: The bank is not in the banks table, so another would take the common rates in place of its own.
