name: scenarios
meta:
  evidence:
    highest_unemployment_pct: max(unemployment_pct) OVER ()
    highest_cet1_pct: max(average_cet1_ratio_pct) OVER ()
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_unemployment_pct, min_value: 0.5}
    meta: {rule: unemployment_unit, action: stop}
    description: unemployment_pct looks like a fraction. Give it in percent, 4.5 for 4.5 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: highest_cet1_pct, min_value: 1}
    meta: {rule: cet1_unit, action: stop}
    description: average_cet1_ratio_pct looks like a fraction. Give it in percent, 12 for 12 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: unemployment_pct, min_value: 0, max_value: 100}
    meta: {rule: unemployment_out_of_range, action: quarantine}
    description: Unemployment must lie between 0 and 100 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: house_price_index, min_value: 0, strict_min: true}
    meta: {rule: house_price_index_not_positive, action: quarantine}
    description: An index level must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: average_cet1_ratio_pct, min_value: 0, strict_min: true}
    meta: {rule: average_cet1_ratio_pct_not_positive, action: quarantine}
    description: The mean CET1 ratio must be above zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: step, min_value: 0, max_value: 120}
    meta: {rule: step_out_of_range, action: quarantine}
    description: A step must lie between 0 and 120.
