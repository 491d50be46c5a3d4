-- The scenarios of this jump-off, first the one that takes most from the banks' capital. A bank counts by its size.
WITH by_bank AS (
    SELECT
        scenario,
        any_value(rwa) FILTER (step = 0) AS rwa_at_start,
        any_value(cet1_ratio_pct) FILTER (step = 0) - min(cet1_ratio_pct) FILTER (step > 0) AS fall_pct
    FROM stressed_cet1_paths
    WHERE quarter = $quarter
    GROUP BY scenario, bank_id
)
SELECT scenario
FROM by_bank
GROUP BY scenario
ORDER BY scenario = 'baseline', weighted_avg(fall_pct, rwa_at_start) DESC, scenario
