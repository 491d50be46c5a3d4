name: calibrated_parameters
meta:
  evidence:
    error_as_defined: coalesce(rmse_bp >= 0, false) = (banks > 0)
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: lgd, min_value: 0, strict_min: true, max_value: 1}
    meta: {rule: lgd_out_of_range, action: stop}
    description: A loss given default must be above 0 and at most 1.
  - type: expect_column_values_to_be_between
    kwargs: {column: maturity, min_value: 0, strict_min: true}
    meta: {rule: maturity_not_positive, action: stop}
    description: A maturity must be above zero.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: error_as_defined, value_set: [true]}
    meta: {rule: error_missing, action: stop, show: rmse_bp}
    description: Parameters must have an error exactly when they were fitted to CDS quotes.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: at_bound, value_set: [false]}
    meta: {rule: at_bound, action: warn}
    description: >-
      A calibrated maturity or loss given default is at a bound: the CDS spreads do not pin it down.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [pooled]}
    meta: {rule: pooled_parameters, action: warn}
    description: A sector without usable CDS quotes takes the fit over all banks.
  - type: expect_column_values_to_not_be_in_set
    kwargs: {column: status, value_set: [published]}
    meta: {rule: published_parameters, action: warn}
    description: Without usable CDS quotes, Zima and Heinrichsen's maturity and loss given default are used.
