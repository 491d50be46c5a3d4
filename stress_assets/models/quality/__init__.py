"""Checks on each bank's own series, which the gates' medians over all banks cannot see.

`finding` has the rules and what they all share. `spacing`, `jumps` and `levels` look at a share's days,
`quotes_and_filings` at the other inputs, and `series_checks` runs them all. `lost_rows` finds the
filings that the quarantine has left incomplete.
"""
