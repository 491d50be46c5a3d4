"""What a scenario does to capital, before and after funding gets dearer.

`cet1_paths` gives the published paths. `path_model` is what every model of paths offers, `choosing` gives
each bank one, `adjusting` ties it to a published path, and `scenario_multiples` scales the scenario. `addon`
is what every funding method offers, `methods` lists them, `feedback` is the loop that two share, and
`reverse_test` holds each against the hurdle.
"""
