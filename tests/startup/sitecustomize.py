"""Run by every Python that a test starts. Dagster's and Dask's own processes would otherwise spend a quarter
of their imports collecting garbage."""

import gc

gc.set_threshold(100_000, 20, 20)
