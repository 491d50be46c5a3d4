"""A study's stored results as they stand in one quarter, for the report and the questions.

`snapshot` reads the tables, `opening` and `naming` find the one that a user asks for, and `notes` says what a
reader must know about a row. No result is computed here: `unpublished` calls the assets for those not stored.
"""
