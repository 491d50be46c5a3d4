-- The bookkeeping beside the declared tables.

-- Results from before the study's first quarter, kept only to feed look-back windows.
CREATE SCHEMA warmup;
CREATE SCHEMA ledger;

CREATE TABLE ledger.format (version INTEGER NOT NULL);

-- One row per table and quarter; the quarter '' stands for a table as a whole.
CREATE TABLE ledger.publications (
    table_name VARCHAR NOT NULL,
    quarter VARCHAR NOT NULL,
    row_count BIGINT NOT NULL,
    digest VARCHAR NOT NULL,   -- fingerprint of the rows
    sources VARCHAR NOT NULL,  -- JSON: fingerprints of the code, settings, files and tables they came from
    filled VARCHAR[] NOT NULL, -- the columns that hold a value
    headline DOUBLE,
    reason VARCHAR             -- why there are no rows
);

-- What the gates warned of, fallbacks included.
CREATE TABLE ledger.warnings (
    table_name VARCHAR NOT NULL,
    quarter VARCHAR NOT NULL,
    rule VARCHAR NOT NULL,
    row_count BIGINT NOT NULL,
    message VARCHAR NOT NULL
);

-- Written with each input table; the quarantine table is published from it.
CREATE TABLE ledger.rejected_rows (
    table_name VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    "row" BIGINT NOT NULL,
    quarter VARCHAR,
    bank_id VARCHAR,
    rule VARCHAR NOT NULL,
    value VARCHAR,
    reason VARCHAR NOT NULL
);
