name: loan_class_projections
meta:
  evidence:
    adds_up: >-
      abs(cet1_capital - coalesce(capital_effect, 0) - lag(cet1_capital - coalesce(capital_effect, 0))
      OVER (PARTITION BY quarter, scenario, basis, bank_id ORDER BY step)
      - (pre_provision_revenue - provisions - market_loss - tax - dividends)) <= 1e-9 * rwa
    last_step: >-
      CASE WHEN status = 'ok' THEN max(step) OVER (PARTITION BY quarter, scenario, basis, bank_id) END
    lacking_series: >-
      CASE WHEN status = 'no_driver' THEN scenario || ' lacks ' || scenario_lacks || '.' END
    lacking_steps: >-
      CASE WHEN status IN ('not_quarterly', 'too_few_steps') THEN scenario || ' lacks ' || scenario_lacks || '.' END
    lacks_items: status = 'ok' AND counted_as_zero IS NOT NULL
    modelled_outside_calibration: status = 'ok' AND outside_calibration
    modelled_foreign_bank: status = 'ok' AND foreign_bank
    modelled_old_filing: status = 'ok' AND old_filing
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    meta: {rule: capital_does_not_add_up, action: stop}
    description: A step's change in capital must be its income less its dividends.
  - type: expect_column_values_to_be_between
    kwargs: {column: charge_offs, min_value: 0}
    meta: {rule: negative_charge_offs, action: warn}
    description: Modelled charge-offs are negative. Check the coefficients in the settings.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_driver]}
    meta: {rule: no_driver, action: warn, show: lacking_series, quote: true}
    description: A scenario lacks a series that the loan-class model needs.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [not_quarterly, too_few_steps]}
    meta: {rule: steps_missing, action: warn, show: lacking_steps, quote: true}
    description: The loan-class model needs a scenario with every quarterly step from 1 to at least 9.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_loans]}
    meta: {rule: no_loans, action: warn}
    description: A bank without a loan book has no loan-class projection.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_capital, no_rwa, no_revenue]}
    meta: {rule: filing_incomplete, action: warn}
    description: >-
      A filing without CET1 capital, RWA or pre_provision_revenue has no CET1 path. One that has Tier 1
      capital and no RWA is in leverage_paths.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [stale_filing]}
    meta: {rule: stale_filing, action: warn}
    description: A filing more than 370 days before the jump-off has no loan-class projection.
  - type: expect_column_values_to_be_between
    kwargs: {column: last_step, min_value: 13}
    meta: {rule: short_scenario, action: warn}
    description: >-
      A scenario has fewer than 13 steps. Provisions look four steps ahead and repeat the last one, which
      tends to overstate the fall in the CET1 ratio.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: lacks_items, value_set: [true]}
    meta: {rule: counted_as_zero, action: warn}
    description: >-
      Items that a filing lacks count as 0 in the loan-class model. The column counted_as_zero names them.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: modelled_old_filing, value_set: [true]}
    meta: {rule: old_filing, action: warn}
    description: >-
      A filing is over two quarters old. The loan-class model projects it, but it gives no CET1 path.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: modelled_outside_calibration, value_set: [true]}
    meta: {rule: outside_calibration, action: warn}
    description: >-
      A bank is smaller than any that the loan-class model was calibrated on. By default it takes the top-down model.
  - type: expect_column_values_to_be_between
    kwargs: {column: unemployment_added, max_value: 0}
    meta: {rule: unemployment_added, action: warn, show: scenario}
    description: A scenario's unemployment rises too little for its GDP, so the loan-class model adds to it.
  - type: expect_column_values_to_be_null
    kwargs: {column: poor_fit}
    meta: {rule: poor_fit, action: warn}
    description: >-
      The loan-class model does not describe a bank that loses money before provisions, hardly lends, or has
      the capital of a new or a trust bank.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: modelled_foreign_bank, value_set: [true]}
    meta: {rule: foreign_bank, action: warn}
    description: A bank is not American, but the loan-class model was fitted to US banks.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: start_from_history, value_set: [true]}
    meta: {rule: start_from_history, action: warn}
    description: >-
      A scenario's step 0 comes from macro_history, which may have been revised since. Give the step 0
      that was published with it.
