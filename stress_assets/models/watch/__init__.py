"""Whom to watch, in `watch_list`, and how well each measure has foretold returns, in `track_record`."""
