name: cds_spreads
meta:
  evidence:
    median_spread_bp: SELECT median(spread_bp) FROM this AS every_row WHERE spread_bp > 0
    has_five_years: bank_id IN (SELECT bank_id FROM this AS every_row WHERE tenor_years = 5)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: median_spread_bp, min_value: 4}
    meta: {rule: spread_unit, action: stop}
    description: The spreads look like fractions or percent. Give them in basis points, 105 for 1.05 %.
  - type: expect_column_values_to_be_between
    kwargs: {column: spread_bp, min_value: 0, strict_min: true, max_value: 50000}
    meta: {rule: spread_out_of_range, action: quarantine}
    description: A spread must be above 0 and at most 50,000 bp.
  - type: expect_column_values_to_be_between
    kwargs: {column: tenor_years, min_value: 0, strict_min: true}
    meta: {rule: tenor_years_not_positive, action: quarantine}
    description: A tenor must be above zero.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_five_years, value_set: [true]}
    meta: {rule: no_five_year_quotes, action: warn, show: bank_id}
    description: A bank's quotes are not used, because none is for the five-year tenor.
