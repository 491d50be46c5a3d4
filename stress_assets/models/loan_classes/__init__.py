"""Capital paths from one filing and one scenario, by loan class, in the spirit of the New York Fed's CLASS.

`filings` and `economy` are what it reads, `projection` is the model and `results` its tables. `coefficients`
has the built-in values, `calibration` fits them, and `forecasts` keeps the record against the supervisor.
"""
