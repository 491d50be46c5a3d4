WITH losses AS (
    SELECT scenario, method AS shock, cet1_effect_bp AS loss_bp, no_estimate FROM stress_summary
    UNION ALL
    -- Every scenario has the prudential method, on the paths as they are.
    SELECT scenario, 'scenario', 100 * (cet1_start_pct - cet1_min_pct), false FROM stress_summary WHERE method = 'prudential'
)
SELECT
    scenario,
    shock,
    avg(loss_bp) AS mean_bp,
    stddev_samp(loss_bp) AS deviation_bp,
    quantile_cont(loss_bp, 0.1) AS p10_bp,
    quantile_cont(loss_bp, 0.5) AS p50_bp,
    quantile_cont(loss_bp, 0.9) AS p90_bp,
    count(*) AS banks,
    CASE WHEN bool_or(no_estimate) THEN 'no_estimate' ELSE 'ok' END AS status
FROM losses
WHERE loss_bp IS NOT NULL
GROUP BY ALL
