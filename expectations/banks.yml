name: banks
meta:
  evidence:
    spellings: count(DISTINCT bank_id) OVER (PARTITION BY lower(bank_id))
expectations:
  - type: expect_column_values_to_not_be_null
    kwargs: {column: name}
    meta: {rule: unnamed_bank, action: warn, show: bank_id}
    description: A bank has no name, so reports show its id.
  - type: expect_column_values_to_be_between
    kwargs: {column: spellings, max_value: 1}
    meta: {rule: ids_differ_in_case, action: stop, show: bank_id}
    description: Two bank ids differ only in case, so other files cannot tell them apart.
