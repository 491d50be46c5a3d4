-- The watch list of a quarter: by the naive distance, and the latest failures last.
SELECT *, 100 * srisk_to_assets AS srisk_pct
FROM watch_list
WHERE quarter = $quarter
ORDER BY naive_rank, failed_on DESC NULLS FIRST, least(run_rank, score_rank), bank_id
