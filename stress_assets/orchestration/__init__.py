"""All that touches Dagster: the graph of assets, its runs and automation, the run history and the UI."""
