name: loan_losses
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: balance, min_value: 0}
    meta: {rule: negative_balance, action: stop}
    description: A balance cannot be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: loss_rate_pct, max_value: 100}
    meta: {rule: loses_more_than_all, action: warn}
    description: A class of loans loses more than its balance, which the loan-class model holds constant.
