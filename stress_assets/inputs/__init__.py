"""From files as people save them to canonical frames."""
