name: data_findings
meta:
  evidence:
    in_order: first_date <= last_date
    says_what: status <> 'withheld' OR withholds IS NOT NULL
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: in_order, value_set: [true]}
    meta: {rule: days_out_of_order, action: stop, show: last_date}
    description: A finding cannot end before it starts.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: says_what, value_set: [true]}
    meta: {rule: nothing_withheld, action: stop, show: status}
    description: A finding that withholds data must say which.
