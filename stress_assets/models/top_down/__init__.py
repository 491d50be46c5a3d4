"""A capital path for any bank, from one filing and a scenario's GDP.

`severity` measures the scenario and `filings` the bank. `projection` takes both to income and capital, with
the user's `loss_rates` where there are any, and `results` gives that as rows.
"""
