-- Each bank's deposit run without a shock, beside its marks and its filing, weakest first.
WITH runs AS (
    FROM deposit_runs WHERE quarter = $quarter AND shock = 'none' AND status = 'ok'
),
marks AS (
    FROM rate_marks WHERE quarter = $quarter AND shock = 'none'
)
SELECT
    runs.* EXCLUDE (quarter, shock, status),
    marks.* EXCLUDE (quarter, shock, status, bank_id),
    filing.* EXCLUDE (quarter, bank_id),
    100 * tier1_capital / total_assets AS tier1_pct,
    100 * runnable / deposits AS runnable_pct
FROM runs
JOIN marks USING (bank_id)
JOIN balance_sheets AS filing ON filing.bank_id = runs.bank_id AND period_end = filed_on
ORDER BY run_rank, runs.bank_id
