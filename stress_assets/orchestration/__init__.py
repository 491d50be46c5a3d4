"""The study as Dagster sees it: the graph of assets, and one run of it."""
