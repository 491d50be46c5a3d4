name: spillover_addons
meta:
  evidence:
    adds_up: >-
      abs(funding_bp + fire_sale_bp + interbank_bp - cet1_effect_bp) <= 1e-9 * greatest(1,
      abs(cet1_effect_bp))
    smaller_bp: least(fire_sale_bp, interbank_bp)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    meta: {rule: does_not_add_up, action: stop}
    description: The three channels must add up to the total.
  - type: expect_column_values_to_be_between
    kwargs: {column: smaller_bp, min_value: 0}
    meta: {rule: gain, action: stop}
    description: Fire sales and interbank claims cannot bring a gain.
  - type: expect_column_values_to_be_between
    kwargs: {column: sold_pct, min_value: 0, max_value: 100}
    meta: {rule: sold_out_of_range, action: stop}
    description: A bank sells between none and all.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [incomplete_data]}
    meta: {rule: incomplete_data, action: warn}
    description: >-
      A bank takes part in the spillovers without its quarantined holdings, claims or requirement. That can
      move every bank's result.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_data]}
    meta: {rule: no_data, action: warn}
    description: >-
      A bank without holdings or interbank claims on file takes part in the spillovers without them.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_funding_addon]}
    meta: {rule: no_funding_addon, action: warn}
    description: A bank without a funding add-on takes part in the spillovers without paying more.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [no_balance_sheet]}
    meta: {rule: left_out, action: warn}
    description: A bank without total assets is left out of the spillovers.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [not_converged]}
    meta: {rule: not_converged, action: warn}
    description: The spillovers did not settle.
