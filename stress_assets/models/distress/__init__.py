"""What distress would cost.

`leland_toft` is the model and `daily_costs` applies it to the panel. `calibration` fits it to CDS spreads,
with `quoted_banks`, `error_surface`, `steady_search` and `spread_search`. `priced_costs` is the second
measure, which takes the chance of default from CDS.
"""
