"""What a bank's assets are worth at market yields, and what capital survives a run on its deposits.

`marks` and `runs` ask that of today. Inside a scenario, `books` has each bank's positions, `income` and
`values` take them through the rates, `paths` gives the result to the models, and `scenario_runs` tries a run
at each step.
"""
