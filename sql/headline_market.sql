-- Each bank's distance on its last trading day of the latest quarter, weakest first.
SELECT
    quarter,
    coalesce(name, bank_id) AS bank,
    distance,
    concat_ws(
        ', ',
        replace(nullif(status, 'ok'), '_', ' '),
        CASE WHEN date < max(date) OVER () - INTERVAL 7 DAY THEN 'last traded ' || date::DATE END
    ) AS note
FROM distance_measures
LEFT JOIN banks USING (bank_id)
WHERE measure = $measure AND list_contains($quarters, quarter)
QUALIFY quarter = max(quarter) OVER () AND date = max(date) OVER (PARTITION BY bank_id)
ORDER BY distance, bank
