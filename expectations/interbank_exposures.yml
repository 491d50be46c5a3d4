name: interbank_exposures
meta:
  evidence:
    unknown_bank: >-
      CASE WHEN lender_id NOT IN (SELECT bank_id FROM banks) THEN lender_id WHEN borrower_id NOT IN
      (SELECT bank_id FROM banks) THEN borrower_id END
    on_another: lender_id <> borrower_id
    all_to_assets: >-
      sum(amount) OVER (PARTITION BY period_end, lender_id) / (SELECT arg_min(total_assets,
      abs(epoch(books.period_end) - epoch(this.period_end))) FROM balance_sheets AS books WHERE
      books.bank_id = this.lender_id AND books.period_end BETWEEN this.period_end - INTERVAL 370 DAY
      AND this.period_end)
expectations:
  - type: expect_column_values_to_be_null
    kwargs: {column: unknown_bank}
    meta: {rule: unknown_bank, action: quarantine}
    description: The bank is not in the banks table. Add it there, or correct its id.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: on_another, value_set: [true]}
    meta: {rule: claim_on_itself, action: quarantine, show: lender_id}
    description: A bank cannot have a claim on itself.
  - type: expect_column_values_to_be_between
    kwargs: {column: amount, min_value: 0}
    meta: {rule: negative_claim, action: quarantine}
    description: A claim cannot be negative.
  - type: expect_column_values_to_be_between
    kwargs: {column: all_to_assets, max_value: 1}
    meta: {rule: claims_exceed_assets, action: quarantine}
    description: A lender's claims add up to more than its total assets. Check the money unit.
