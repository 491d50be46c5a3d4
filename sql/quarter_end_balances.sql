-- Each item is taken on its own, because filings give different items at different intervals.
WITH quarter_ends (is_current, day) AS (
    VALUES (true, $last_day::DATE), (false, $first_day::DATE - 1)
),
-- While a filing in the wrong unit is the latest, the bank has no books. No older one stands in for it.
wrong AS (
    FROM data_findings WHERE status = 'withheld' AND withholds = 'books'
),
latest AS (
    SELECT
        is_current,
        bank_id,
        arg_max(COLUMNS(* EXCLUDE (
            is_current, day, quarter, period_end, bank_id,
            interest_expense, wholesale_interest_expense, net_income
        )), period_end)
    FROM quarter_ends
    JOIN balance_sheets ON period_end BETWEEN day - 370 AND day
    WHERE NOT EXISTS (
        FROM wrong WHERE wrong.bank_id = balance_sheets.bank_id AND day BETWEEN first_date AND last_date
    )
    GROUP BY is_current, bank_id
),
income AS (
    SELECT bank_id, arg_max(COLUMNS('interest_expense|net_income'), period_end)
    FROM balance_sheets
    WHERE period_end >= $first_day::DATE
    GROUP BY bank_id
)
SELECT
    this.* EXCLUDE (is_current),
    income.* EXCLUDE (bank_id),
    this.total_assets - this.book_equity AS liabilities,
    this.deposits / nullif(this.total_assets - this.book_equity, 0) AS deposit_share,
    previous.total_assets - previous.book_equity AS previous_liabilities,
    previous.short_term_debt AS previous_short_term_debt,
    previous.long_term_debt AS previous_long_term_debt
FROM latest AS this
LEFT JOIN latest AS previous ON previous.bank_id = this.bank_id AND NOT previous.is_current
LEFT JOIN income ON income.bank_id = this.bank_id
WHERE this.is_current
