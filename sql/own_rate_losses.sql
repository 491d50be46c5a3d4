-- Each bank's loss under each shock, against its capital, and what a run would then leave.
SELECT
    marks.bank_id,
    shock,
    total_loss,
    afs_loss + htm_loss AS securities_loss,
    100 * total_loss / nullif(greatest(tier1_capital, 0), 0) AS loss_pct,
    marked_capital_pct,
    capital_after_pct
FROM rate_marks AS marks
JOIN deposit_runs USING (quarter, shock, bank_id)
JOIN balance_sheets AS filing ON filing.bank_id = marks.bank_id AND period_end = filed_on
WHERE marks.quarter = $quarter AND marks.status = 'ok' AND marks.bank_id IN (SELECT unnest($banks::VARCHAR[]))
ORDER BY ALL
