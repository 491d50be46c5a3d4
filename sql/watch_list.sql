-- The watch list of the latest of $quarters that has one: by the naive distance, and the latest failures last.
SELECT
    watch_list.*,
    coalesce(name, bank_id) AS bank,
    100 * srisk_to_assets AS srisk_pct,
    100 * marked_equity_to_uninsured AS marked_pct,
    CASE status
        WHEN 'ok' THEN ''
        WHEN 'not_traded' THEN ''
        WHEN 'failed' THEN 'failed on ' || watch_list.failed_on
        WHEN 'stopped_trading' THEN 'last traded ' || date
        ELSE replace(status, '_', ' ')
    END AS note
FROM watch_list
LEFT JOIN banks USING (bank_id)
WHERE list_contains($quarters, quarter)
QUALIFY quarter = max(quarter) OVER ()
ORDER BY naive_rank, watch_list.failed_on DESC NULLS FIRST, least(run_rank, score_rank), bank
