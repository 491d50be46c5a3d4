-- Each bank without RWA at its lowest leverage ratio within nine quarters, in the latest stress test. The
-- scenario is $scenario or, without any CET1 path, the harshest.
WITH steps AS (
    FROM leverage_paths
    WHERE quarter <= $last AND basis = $basis AND status = 'ok' AND step <= 9 AND NOT old_filing
    QUALIFY quarter = max(quarter) OVER ()
),
by_bank AS (
    SELECT
        quarter,
        scenario,
        bank_id,
        any_value(COLUMNS('^(total_assets|filed_on|poor_fit)$')),
        any_value(leverage_ratio_pct) FILTER (step = 0) AS start_pct,
        min(leverage_ratio_pct) FILTER (step > 0) AS lowest_pct,
        min(step) FILTER (step > 0 AND leverage_ratio_pct <= 0) AS exhausted_step,
        max(capital_shortfall) FILTER (step > 0) AS shortfall
    FROM steps
    GROUP BY quarter, scenario, bank_id
),
chosen AS (
    SELECT scenario FROM by_bank
    GROUP BY scenario
    ORDER BY scenario IS DISTINCT FROM $scenario::VARCHAR, scenario = 'baseline', weighted_avg(lowest_pct, total_assets), scenario
    LIMIT 1
)
FROM by_bank JOIN chosen USING (scenario)
ORDER BY shortfall DESC, lowest_pct, bank_id
