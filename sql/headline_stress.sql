-- The latest stress test's harshest scenario by bank, weakest first, with the first of $methods that can be
-- computed. The solvency add-on stands beside it.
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
        bool_or(outside_calibration) AS outside_calibration,
        arg_min(step, cet1_ratio_pct) = max(step) AS still_falling,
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
bases AS (
    SELECT bank_id, min(lowest) AS low_pct, max(lowest) AS high_pct
    FROM (
        SELECT bank_id, basis, min(cet1_ratio_pct) AS lowest
        FROM loan_class_projections JOIN harshest USING (quarter, scenario)
        WHERE step BETWEEN 1 AND 9
        GROUP BY ALL
    )
    GROUP BY ALL
),
chosen AS (
    SELECT quarter, scenario, method FROM funding_addons JOIN harshest USING (quarter, scenario)
    GROUP BY quarter, scenario, method
    ORDER BY count(addon_bp) = 0, list_position($methods, method)
    LIMIT 1
),
by_method AS (
    SELECT
        method,
        bank_id,
        any_value(status) AS status,
        any_value(distance_source) AS distance_source,
        min(cet1_after_pct) FILTER (step > 0) AS cet1_min_after_pct,
        min(cet1_after_pct + (cet1_effect_bp - first_round_effect_bp) / 100) FILTER (step > 0) AS first_round_min_pct,
        max(addon_bp) AS addon_bp,
        max(first_round_bp) AS first_round_bp
    FROM funding_addons JOIN harshest USING (quarter, scenario)
    GROUP BY ALL
),
addons AS (
    FROM by_method WHERE method = (SELECT method FROM chosen)
),
solvency AS (
    FROM by_method WHERE method = 'solvency' AND method <> (SELECT method FROM chosen)
)
SELECT
    quarter,
    scenario,
    (SELECT method FROM chosen) AS method,
    bank_id,
    coalesce(name, bank_id) AS bank,
    distance,
    source,
    cet1_start_pct,
    cet1_min_pct,
    addons.cet1_min_after_pct,
    addons.first_round_min_pct,
    addons.addon_bp,
    addons.first_round_bp,
    -- Short of the ceiling, a feedback that more than doubles the first round has tipped too.
    coalesce(addons.status = 'at_ceiling' OR addons.addon_bp > 2 * addons.first_round_bp, false) AS in_a_run,
    solvency.cet1_min_after_pct AS solvency_min_pct,
    solvency.first_round_min_pct AS solvency_first_round_min_pct,
    solvency.status IS NOT DISTINCT FROM 'at_ceiling' AS solvency_in_a_run,
    concat_ws(
        ', ',
        replace(nullif(by_bank.status, 'ok'), '_', ' '),
        CASE
            WHEN in_a_run THEN 'a run: no estimate'
            WHEN cet1_min_pct IS NOT NULL THEN replace(nullif(addons.status, 'ok'), '_', ' ')
        END,
        CASE WHEN solvency_in_a_run AND NOT in_a_run THEN 'a run by solvency' END,
        CASE WHEN addons.distance_source = 'peers' AND addons.addon_bp IS NOT NULL THEN 'from peers' END,
        CASE WHEN source = 'top_down' THEN 'top-down' END,
        CASE WHEN source = 'loan_classes' THEN 'modelled' END,
        CASE WHEN outside_calibration THEN printf('small bank: %.1f to %.1f by basis', low_pct, high_pct) END,
        CASE WHEN source = 'loan_classes' AND still_falling THEN 'still falling' END
    ) AS note
FROM by_bank
JOIN harshest USING (quarter, scenario)
LEFT JOIN addons USING (bank_id)
LEFT JOIN solvency USING (bank_id)
LEFT JOIN bases USING (bank_id)
LEFT JOIN banks USING (bank_id)
LEFT JOIN (FROM funding_observations WHERE measure = $measure) USING (quarter, bank_id)
ORDER BY coalesce(addons.cet1_min_after_pct, cet1_min_pct), bank
