-- By quarter and shock, the losses of all banks that could be valued, or of those in $members.
SELECT
    marks.quarter,
    shock,
    count(*) AS banks,
    sum(COLUMNS('^(afs|htm|loan|total)_loss$')),
    100 * sum(total_loss) / sum(tier1_capital) AS loss_pct,
    count(*) FILTER (marked_capital < 0) AS under_water,
    count(*) FILTER (breaks) AS breaking
FROM rate_marks AS marks
JOIN balance_sheets ON balance_sheets.bank_id = marks.bank_id AND period_end = filed_on
LEFT JOIN (SELECT quarter AS run_quarter, shock AS run_shock, bank_id AS run_bank, breaks FROM deposit_runs)
    ON run_quarter = marks.quarter AND run_shock = shock AND run_bank = marks.bank_id
WHERE marks.status = 'ok' AND marks.quarter <= $last
    AND ($members::VARCHAR[] IS NULL OR marks.bank_id IN (SELECT unnest($members::VARCHAR[])))
GROUP BY ALL
ORDER BY ALL
