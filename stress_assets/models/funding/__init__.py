"""How funding costs respond to solvency: across banks in `funding_regressions`, and for the system in
`spread_regression`."""
