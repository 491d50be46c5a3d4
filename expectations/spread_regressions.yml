name: spread_regressions
meta:
  extends: funding_regressions
expectations: []
