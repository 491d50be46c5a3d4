name: country_scenarios
meta:
  extends: scenarios
  evidence:
    series: CAST([quarter, scenario, country] AS VARCHAR)
    is_a_banks_country: lower(country) IN (SELECT lower(country) FROM banks WHERE country IS NOT NULL)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: is_a_banks_country, value_set: [true]}
    meta: {rule: country_without_banks, action: warn, show: country, quote: true}
    description: "No bank takes these rows, since none has this country in banks:"
