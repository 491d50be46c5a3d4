"""The validation page, a module to a subject."""
