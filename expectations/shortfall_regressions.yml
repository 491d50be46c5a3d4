name: shortfall_regressions
meta:
  extends: funding_regressions
expectations: []
