"""A study's files against its warehouse: what has arrived, what is stale, and what was warned of."""
