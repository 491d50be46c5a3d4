name: stress_projections
meta:
  evidence:
    median_start_pct: >-
      coalesce(median(cet1_ratio_pct) FILTER (step = 0) OVER (PARTITION BY quarter, scenario),
      max(abs(cet1_ratio_pct)) OVER (PARTITION BY quarter, scenario))
    median_rwa_to_assets: >-
      median(rwa / (SELECT arg_max(total_assets, period_end) FROM balance_sheets AS books WHERE
      books.bank_id = this.bank_id AND books.quarter <= this.quarter)) OVER (PARTITION BY quarter)
    complete: cet1_ratio_pct + rwa IS NOT NULL
    in_percent: >-
      bool_or(cet1_ratio_pct NOT BETWEEN 0 AND 1) OVER (PARTITION BY quarter, scenario, bank_id)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: median_start_pct, min_value: 1}
    meta: {rule: cet1_unit, action: stop}
    description: The CET1 ratios look like fractions. Give them in percent, 12 for 12 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: median_rwa_to_assets, min_value: 0.01, max_value: 10}
    meta: {rule: money_unit, action: stop}
    description: >-
      A jump-off's median of rwa over total assets is outside 0.01 to 10, so this table and balance_sheets
      are in different money units. Give both in the study's unit.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: complete, value_set: [true]}
    meta: {rule: incomplete, action: quarantine, show: step}
    description: A projection needs cet1_ratio_pct and rwa at every step given.
  - type: expect_column_values_to_be_between
    kwargs: {column: cet1_ratio_pct, min_value: -100, max_value: 200}
    meta: {rule: cet1_out_of_range, action: quarantine}
    description: A CET1 ratio must lie between -100 and 200 %.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_percent, value_set: [true]}
    meta: {rule: cet1_fraction, action: quarantine, show: cet1_ratio_pct}
    description: This bank's ratios all lie between 0 and 1. Give them in percent, 12 for 12 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: rwa, min_value: 0, strict_min: true}
    meta: {rule: rwa_not_positive, action: quarantine}
    description: Risk-weighted assets must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: step, min_value: 0, max_value: 120}
    meta: {rule: step_out_of_range, action: quarantine}
    description: A step must lie between 0 and 120.
