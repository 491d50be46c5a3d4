name: loan_class_coefficients
meta:
  evidence:
    persistence: CASE WHEN term LIKE '%rho' THEN estimate END
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: persistence, min_value: 0, max_value: 1, strict_max: true}
    meta: {rule: explosive, action: stop}
    description: An equation's rho must be at least 0 and below 1.
