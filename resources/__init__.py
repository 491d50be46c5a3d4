"""What the pipeline runs on: the warehouse, the quality gate and the cores or cluster."""
