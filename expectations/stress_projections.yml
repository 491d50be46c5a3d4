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
    stray_date: >-
      CASE WHEN row IN (SELECT row FROM stray_dates) THEN
      (SELECT map(list([file, row::TEXT]), list(cause)) FROM stray_dates)[[file::TEXT, row::TEXT]] END
    own_rwa_to_assets: >-
      rwa / (SELECT arg_max(total_assets, period_end) FROM balance_sheets AS books WHERE
      books.bank_id = this.bank_id AND books.quarter <= this.quarter)
    rwa_to_others: >-
      CASE WHEN bank_id NOT IN (SELECT bank_id FROM balance_sheets) THEN rwa / (SELECT CASE WHEN
      count(DISTINCT bank_id) >= 4 THEN max(rwa) END FROM this AS others WHERE others.quarter = this.quarter
      AND others.bank_id <> this.bank_id AND this.bank_id NOT IN (SELECT bank_id FROM balance_sheets)) END
    rwa_to_start: rwa / nullif(arg_min(rwa, step) OVER (PARTITION BY quarter, scenario, bank_id), 0)
    income_to_rwa: abs(net_income) / nullif(rwa, 0)
    step_in_percent: >-
      NOT (cet1_ratio_pct > 0 AND cet1_ratio_pct < 0.03 * least(
      lag(cet1_ratio_pct) OVER (PARTITION BY quarter, scenario, bank_id ORDER BY step),
      lead(cet1_ratio_pct) OVER (PARTITION BY quarter, scenario, bank_id ORDER BY step))
      OR max(abs(cet1_ratio_pct)) FILTER (step > 0) OVER (PARTITION BY quarter, scenario, bank_id)
      < 0.02 * max(cet1_ratio_pct) FILTER (step = 0) OVER (PARTITION BY quarter, scenario, bank_id)
      AND cet1_ratio_pct BETWEEN 1e-9 AND 1)
    ratio_to_start: >-
      cet1_ratio_pct / greatest(arg_min(cet1_ratio_pct, step) OVER (PARTITION BY quarter, scenario, bank_id), 4)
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
  - type: expect_column_values_to_be_null
    kwargs: {column: stray_date}
    meta: {rule: stray_date, action: stop}
    description: A date lies far beyond the others, and would make its quarter that of the report.
  - type: expect_column_values_to_be_between
    kwargs: {column: own_rwa_to_assets, min_value: 0.005, max_value: 10}
    meta: {rule: rwa_beside_assets, action: quarantine, show: rwa}
    description: >-
      This bank's rwa over its total assets in balance_sheets is outside 0.005 to 10. Give both in the study's
      unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: rwa_to_others, max_value: 15}
    meta: {rule: rwa_beside_others, action: quarantine, show: rwa}
    description: >-
      This bank's rwa is over 15 times any other bank's. Give it in the study's unit or, if it is right, give the
      bank's total assets in balance_sheets.
  - type: expect_column_values_to_be_between
    kwargs: {column: rwa_to_start, min_value: 0.15, max_value: 6}
    meta: {rule: rwa_beside_start, action: quarantine, show: rwa}
    description: This step's rwa is over six times that of the bank's first step, or under 0.15 of it.
  - type: expect_column_values_to_be_between
    kwargs: {column: income_to_rwa, max_value: 1}
    meta: {rule: income_beside_rwa, action: quarantine, show: net_income}
    description: This bank's net income or loss exceeds its rwa. Give both in the study's unit.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: step_in_percent, value_set: [true]}
    meta: {rule: step_as_fraction, action: quarantine, show: cet1_ratio_pct}
    description: This ratio looks like a fraction beside the bank's others. Give it in percent, 8 for 8 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: ratio_to_start, max_value: 4}
    meta: {rule: cet1_beside_start, action: quarantine, show: cet1_ratio_pct}
    description: This ratio is over four times that of the bank's first step.
