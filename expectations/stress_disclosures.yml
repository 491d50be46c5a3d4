name: stress_disclosures
meta:
  evidence:
    median_start_pct: median(cet1_start_pct) OVER (PARTITION BY quarter, scenario)
    same_unit: >-
      CASE WHEN count(*) OVER (PARTITION BY quarter, scenario) >= 3 AND median(cet1_start_pct) OVER
      (PARTITION BY quarter, scenario) >= 1 THEN least(max(abs(cet1_min_pct)) OVER (PARTITION BY quarter,
      scenario), max(abs(cet1_end_pct)) OVER (PARTITION BY quarter, scenario)) >= 0.5 END
    median_rwa_to_assets: >-
      median(rwa / (SELECT arg_max(total_assets, period_end) FROM balance_sheets AS books WHERE
      books.bank_id = this.bank_id AND books.quarter <= this.quarter)) OVER (PARTITION BY quarter)
    highest_loss_rate_pct: >-
      CASE WHEN count(loss_rate_pct) OVER (PARTITION BY quarter) >= 3 THEN max(loss_rate_pct) OVER (PARTITION BY
      quarter) END
    flows_to_rwa: >-
      median(greatest(abs(pre_provision_revenue), abs(market_losses)) / nullif(rwa, 0)) OVER (PARTITION BY quarter)
    complete: cet1_start_pct + cet1_min_pct + rwa IS NOT NULL
    end_not_below_minimum: cet1_end_pct >= cet1_min_pct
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
    own_ratios_in_percent: >-
      NOT (cet1_start_pct >= 4 AND cet1_min_pct > 0 AND cet1_min_pct < 0.02 * cet1_start_pct
      AND coalesce(cet1_end_pct < 0.02 * cet1_start_pct OR cet1_end_pct > 0.5 * cet1_start_pct, true))
    minimum_to_ends: >-
      CASE WHEN cet1_end_pct - cet1_min_pct > 5 THEN cet1_min_pct / nullif(least(cet1_start_pct, cet1_end_pct), 0) END
    rwa_to_filed: >-
      rwa / (SELECT arg_max(books.rwa, period_end) FROM balance_sheets AS books WHERE books.bank_id = this.bank_id AND
      books.quarter BETWEEN (left(this.quarter, 4)::INT - 1) || right(this.quarter, 2) AND this.quarter
      AND books.rwa BETWEEN 0.15 * total_assets AND 1.5 * total_assets)
    own_rise: greatest(cet1_min_pct, cet1_end_pct) / nullif(cet1_start_pct, 0)
    own_flows_to_rwa: greatest(abs(pre_provision_revenue), abs(market_losses)) / nullif(rwa, 0)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: median_start_pct, min_value: 1}
    meta: {rule: cet1_unit, action: stop}
    description: The CET1 ratios look like fractions. Give them in percent, 12 for 12 %.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: same_unit, value_set: [true]}
    meta: {rule: cet1_mixed_units, action: stop, show: cet1_min_pct}
    description: >-
      The minimum or ending CET1 ratios look like fractions beside starts in percent. Give all in percent.
  - type: expect_column_values_to_be_between
    kwargs: {column: median_rwa_to_assets, min_value: 0.01, max_value: 10}
    meta: {rule: money_unit, action: stop}
    description: >-
      A jump-off's median of rwa over total assets is outside 0.01 to 10, so this table and balance_sheets
      are in different money units. Give both in the study's unit.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: complete, value_set: [true]}
    meta: {rule: incomplete, action: quarantine, show: bank_id}
    description: A disclosure needs cet1_start_pct, cet1_min_pct and rwa.
  - type: expect_column_values_to_be_between
    kwargs: {column: cet1_start_pct, min_value: 1, max_value: 200}
    meta: {rule: cet1_out_of_range, action: quarantine}
    description: A starting CET1 ratio must lie between 1 and 200 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: rwa, min_value: 0, strict_min: true}
    meta: {rule: rwa_not_positive, action: quarantine}
    description: Risk-weighted assets must be above zero.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: end_not_below_minimum, value_set: [true]}
    meta: {rule: end_below_minimum, action: quarantine, show: cet1_end_pct}
    description: The ending CET1 ratio cannot be below the minimum.
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_loss_rate_pct, min_value: 0.5}
    meta: {rule: loss_rate_unit, action: stop}
    description: The loss rates look like fractions. Give them in percent, 6 for 6 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: flows_to_rwa, max_value: 1}
    meta: {rule: flow_unit, action: stop}
    description: Revenue or market losses exceed rwa. Give all money in the study's unit.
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
  - type: expect_column_values_to_be_in_set
    kwargs: {column: own_ratios_in_percent, value_set: [true]}
    meta: {rule: cet1_fraction, action: quarantine, show: cet1_min_pct}
    description: This bank's minimum looks like a fraction beside its start. Give it in percent, 8 for 8 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: own_rise, max_value: 4}
    meta: {rule: cet1_beside_start, action: quarantine, show: cet1_end_pct}
    description: This bank's minimum or ending ratio is over four times its start. Give all three in percent.
  - type: expect_column_values_to_be_between
    kwargs: {column: own_flows_to_rwa, max_value: 2}
    meta: {rule: flow_beside_rwa, action: quarantine, show: rwa}
    description: This bank's revenue or market losses are over twice its rwa. Give all in the study's unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: minimum_to_ends, min_value: 0.2}
    meta: {rule: cet1_fall_for_minimum, action: quarantine, show: cet1_min_pct}
    description: >-
      This bank's minimum is under a fifth of both its start and its end. Give the lowest ratio itself, and not
      the fall to it. If it is right, give the path in stress_projections.
  - type: expect_column_values_to_be_between
    kwargs: {column: minimum_to_ends, min_value: 0.4}
    meta: {rule: cet1_deep_dip, action: warn, show: cet1_min_pct}
    description: A bank's minimum is under two fifths of both its start and its end. Is it the fall, and not the ratio?
  - type: expect_column_values_to_be_between
    kwargs: {column: rwa_to_filed, min_value: 0.2, max_value: 5}
    meta: {rule: rwa_beside_filing, action: quarantine, show: rwa}
    description: This bank's rwa is under a fifth of that in its last filing, or over five times it.
