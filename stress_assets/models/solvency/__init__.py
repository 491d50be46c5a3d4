"""How far the market puts each bank from default.

`distance` has the seven measures, on the structural models in `merton`, `barrier` and `option_on_options`.
`daily_distances` applies them to the panel, and `systemic_indicator` to the banks as one portfolio.
"""
