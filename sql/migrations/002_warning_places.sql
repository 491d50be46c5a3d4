-- Where a gate's warning applies: its banks, unless it is about all of them, and its first day.
ALTER TABLE ledger.warnings ADD COLUMN banks VARCHAR;
ALTER TABLE ledger.warnings ADD COLUMN first_day VARCHAR;
