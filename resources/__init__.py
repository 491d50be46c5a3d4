"""What the assets run on: the warehouse, the quality gate and Dagster's run history."""
