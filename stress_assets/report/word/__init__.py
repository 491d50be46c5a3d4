"""The briefing: the report's summary, list, main charts and caveats as a Word document."""
