name: loan_books
meta:
  evidence:
    loans_to_assets: >-
      sum(loans) OVER (PARTITION BY period_end, bank_id) / (SELECT max(total_assets) FROM balance_sheets AS books
      WHERE books.bank_id = this.bank_id AND books.period_end = this.period_end)
    quarters_loans_to_assets: >-
      SELECT ratio FROM (
      SELECT quarter, nullif(sum(booked.loans) FILTER (total_assets > 0), 0) / sum(total_assets) AS ratio
      FROM (SELECT quarter, period_end, bank_id, sum(loans) AS loans FROM this GROUP BY ALL) AS booked
      ASOF JOIN (SELECT period_end, bank_id, total_assets FROM balance_sheets WHERE total_assets IS NOT NULL)
      USING (bank_id, period_end) GROUP BY quarter) AS quarters WHERE quarters.quarter = this.quarter
    yearly_rate_pct: >-
      400 * sum(net_charge_offs) OVER (PARTITION BY quarter) / nullif(sum(loans) OVER (PARTITION BY
      quarter), 0)
    is_no_stray_class: >-
      loan_class IN ('first_lien', 'junior_lien', 'business', 'cre', 'cards', 'other_consumer', 'other')
      OR NOT max(loan_class IN ('first_lien', 'junior_lien', 'other_consumer')) OVER (PARTITION BY period_end)
    has_loans: loans IS NOT NULL
    loans_to_filed: >-
      nullif(sum(loans) OVER (PARTITION BY period_end, bank_id), 0) / (SELECT nullif(greatest(max(loans) / 20,
      max(allowance)), 0) FROM balance_sheets AS books WHERE books.bank_id = this.bank_id AND
      books.period_end = this.period_end)
    share_of_filed: >-
      sum(loans) OVER (PARTITION BY period_end, bank_id) / (SELECT nullif(max(loans), 0) FROM balance_sheets AS books
      WHERE books.bank_id = this.bank_id AND books.period_end = this.period_end)
    charge_offs_to_loans: >-
      abs(net_charge_offs) / nullif(greatest(sum(loans) OVER (PARTITION BY period_end, bank_id), (SELECT
      max(total_assets) / 4 FROM balance_sheets AS books WHERE books.bank_id = this.bank_id AND
      books.period_end = this.period_end)), 0)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: is_no_stray_class, value_set: [true]}
    meta: {rule: unknown_class, action: warn, show: loan_class}
    description: >-
      Beside the loan-class model's classes, a bank has one that the model does not know, so it takes the
      top-down model. The known ones are first_lien, junior_lien, business, cre, cards, other_consumer and other.
  - type: expect_column_values_to_be_between
    kwargs: {column: quarters_loans_to_assets, min_value: 0.002, max_value: 2}
    meta: {rule: money_unit, action: stop}
    description: >-
      A quarter's loans over total assets are outside 0.002 to 2, so this table and balance_sheets are
      in different money units. Give both in the study's unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: yearly_rate_pct, min_value: -50, max_value: 50}
    meta: {rule: charge_off_unit, action: stop}
    description: >-
      A quarter's net charge-offs are over half the loans a year. Give both as money, in the study's
      unit.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: has_loans, value_set: [true]}
    meta: {rule: incomplete, action: quarantine, show: loan_class}
    description: A row needs its loans.
  - type: expect_column_values_to_be_between
    kwargs: {column: loans, min_value: 0}
    meta: {rule: negative_loans, action: quarantine}
    description: Loans cannot be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: loans_to_assets, max_value: 1.05}
    meta: {rule: loans_exceed_assets, action: quarantine}
    description: A bank's loans add up to more than its total assets.
  - type: expect_column_values_to_be_between
    kwargs: {column: loans_to_filed, min_value: 0.5}
    meta: {rule: loans_beside_filing, action: quarantine, show: loans}
    description: >-
      A bank's loans add up to under half its allowance, or a fortieth of its loans in balance_sheets. Give all in
      the study's unit.
  - type: expect_column_values_to_be_between
    kwargs: {column: share_of_filed, min_value: 0.9}
    meta: {rule: book_falls_short, action: warn}
    description: >-
      A bank's classes add up to under 90 % of its loans in balance_sheets, so no path is built on them: it takes
      the top-down model or, with your own loss rates, has no path. Add the rest, if need be as one more class.
  - type: expect_column_values_to_be_between
    kwargs: {column: charge_offs_to_loans, max_value: 0.25}
    meta: {rule: charge_offs_beside_loans, action: quarantine, show: net_charge_offs}
    description: A quarter's charge-offs exceed a fourth of the bank's loans. Give both in the study's unit.
