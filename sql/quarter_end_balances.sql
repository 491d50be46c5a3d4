-- Each item is taken on its own, because filings give different items at different intervals.
WITH quarter_ends AS (
    SELECT used_in, true AS is_current, last_day AS day FROM calendar
    UNION ALL
    SELECT used_in, false, first_day - 1 FROM calendar
),
-- While a filing in the wrong unit is the latest, the bank has no books. No older one stands in for it.
wrong AS (
    FROM data_findings WHERE status = 'withheld' AND withholds = 'books'
),
latest AS (
    SELECT
        used_in,
        is_current,
        bank_id,
        arg_max(COLUMNS(* EXCLUDE (
            used_in, is_current, day, quarter, period_end, bank_id,
            interest_expense, wholesale_interest_expense, net_income
        )), period_end)
    FROM quarter_ends
    JOIN balance_sheets ON period_end BETWEEN day - 370 AND day
    WHERE NOT EXISTS (
        FROM wrong
        WHERE wrong.quarter = used_in
            AND wrong.bank_id = balance_sheets.bank_id
            AND day BETWEEN first_date AND last_date
    )
    GROUP BY used_in, is_current, bank_id
),
income AS (
    SELECT quarter, bank_id, arg_max(COLUMNS('interest_expense|net_income'), period_end)
    FROM balance_sheets
    WHERE quarter IN (SELECT used_in FROM calendar)
    GROUP BY quarter, bank_id
)
SELECT
    this.used_in AS quarter,
    this.* EXCLUDE (used_in, is_current),
    income.* EXCLUDE (quarter, bank_id),
    this.total_assets - this.book_equity AS liabilities,
    this.deposits / nullif(this.total_assets - this.book_equity, 0) AS deposit_share,
    previous.total_assets - previous.book_equity AS previous_liabilities,
    previous.short_term_debt AS previous_short_term_debt,
    previous.long_term_debt AS previous_long_term_debt
FROM latest AS this
LEFT JOIN latest AS previous
    ON previous.used_in = this.used_in AND previous.bank_id = this.bank_id AND NOT previous.is_current
LEFT JOIN income ON income.quarter = this.used_in AND income.bank_id = this.bank_id
WHERE this.is_current
