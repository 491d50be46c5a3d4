"""The inputs joined by bank and day. The joins are SQL, so only their settings are here, and how
the models read the days that are withheld."""
