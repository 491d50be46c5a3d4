name: systemic_risk_indicator
meta:
  evidence:
    is_difference: abs(portfolio_distance - average_distance - spread) < 1e-9
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: is_difference, value_set: [true]}
    meta: {rule: not_the_difference, action: stop, show: spread}
    description: The spread must be the portfolio's distance less the average.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: state, value_set: [normal, elevated, acute]}
    meta: {rule: unknown_state, action: stop}
    description: A state is not among those declared.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: volatility_source, value_set: [realised]}
    meta: {rule: realised_volatility, action: warn}
    description: >-
      Without implied volatilities for the index and its banks, the systemic risk indicator uses realised
      ones.
