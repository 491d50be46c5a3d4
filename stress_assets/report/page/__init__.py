"""The report as one web page: its templates, its style and its scripts."""
