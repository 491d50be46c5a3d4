name: top_down_projections
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: severity, min_value: 0}
    meta: {rule: negative_severity, action: stop}
    description: A scenario's severity cannot be below zero.
  - type: expect_column_values_to_be_between
    kwargs: {column: rwa, min_value: 0, strict_min: true}
    meta: {rule: rwa_not_positive, action: stop}
    description: Risk-weighted assets must be above zero.
  - type: expect_column_values_to_be_null
    kwargs: {column: follows_gdp}
    meta: {rule: follows_gdp, action: warn, quote: true}
    description: "In the top-down model, these series follow GDP where a scenario lacks them at some step:"
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: income_from, value_set: [net_income]}
    meta: {rule: net_income_alone, action: warn}
    description: >-
      A filing lacks provisions or pre-provision revenue, so the top-down model infers both from its net income.
