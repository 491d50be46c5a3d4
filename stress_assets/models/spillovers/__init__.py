"""How banks' distress spreads: fire sales, interbank losses and the economy, in one loop with funding.

`fire_sales` and `interbank` are the channels, and `fixed_point` joins them. `system` puts a scenario's banks
together from the inputs, and `results` gives the tables. `standalone` offers each on plain arrays. `network`
estimates the interbank claims, `claims` holds them, and `sizes` says what a whole banking system leaves out.
"""
