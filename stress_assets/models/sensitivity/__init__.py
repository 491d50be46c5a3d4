"""Single shocks: what happens to each bank if one thing goes wrong at once, after Čihák (2007).

`capital` has what each bank can lose, and `shocks` what each test takes. `borrowers` looks across the banks,
and `liquidity` counts the days of cash.
"""
