"""What a bank's assets are worth at market yields, and what capital survives a run on its deposits."""
