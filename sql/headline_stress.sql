-- The latest stress test's harshest scenario by bank, weakest first, with the add-on that most banks have.
WITH paths AS (
    FROM stressed_cet1_paths
    WHERE list_contains($quarters, quarter)
    QUALIFY quarter = max(quarter) OVER ()
),
by_bank AS (
    SELECT
        quarter,
        scenario,
        bank_id,
        any_value(source) AS source,
        any_value(status) AS status,
        max(cet1_ratio_pct) FILTER (step = 0) AS cet1_start_pct,
        min(cet1_ratio_pct) FILTER (step > 0) AS cet1_min_pct
    FROM paths
    GROUP BY ALL
),
harshest AS (
    SELECT quarter, scenario FROM by_bank
    GROUP BY quarter, scenario
    ORDER BY scenario = 'baseline', avg(cet1_min_pct - cet1_start_pct), scenario
    LIMIT 1
),
chosen AS (
    SELECT quarter, scenario, method FROM funding_addons JOIN harshest USING (quarter, scenario)
    GROUP BY quarter, scenario, method
    ORDER BY count(addon_bp) = 0, list_position($methods, method)
    LIMIT 1
),
addons AS (
    SELECT
        bank_id,
        any_value(status) AS status,
        any_value(distance_source) AS distance_source,
        min(cet1_after_pct) FILTER (step > 0) AS cet1_min_after_pct,
        max(addon_bp) AS addon_bp,
        max(first_round_bp) AS first_round_bp
    FROM funding_addons JOIN chosen USING (quarter, scenario, method)
    GROUP BY ALL
)
SELECT
    quarter,
    scenario,
    (SELECT method FROM chosen) AS method,
    bank_id,
    coalesce(name, bank_id) AS bank,
    distance,
    cet1_start_pct,
    cet1_min_pct,
    cet1_min_after_pct,
    addon_bp,
    first_round_bp,
    concat_ws(
        ', ',
        replace(nullif(by_bank.status, 'ok'), '_', ' '),
        CASE WHEN cet1_min_pct IS NOT NULL THEN replace(nullif(addons.status, 'ok'), '_', ' ') END,
        CASE WHEN distance_source = 'peers' AND addon_bp IS NOT NULL THEN 'from peers' END,
        CASE WHEN source = 'top_down' THEN 'top-down' END
    ) AS note
FROM by_bank
JOIN harshest USING (quarter, scenario)
LEFT JOIN addons USING (bank_id)
LEFT JOIN banks USING (bank_id)
LEFT JOIN (FROM funding_observations WHERE measure = $measure) USING (quarter, bank_id)
ORDER BY coalesce(cet1_min_after_pct, cet1_min_pct), bank
