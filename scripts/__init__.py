"""Scripts that write pages of the docs."""
