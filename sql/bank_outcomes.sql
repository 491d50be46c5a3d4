-- Each bank's leading figure in one scenario: its lowest CET1 ratio after the scenario, the add-on $method
-- and the spillovers, with the part of each. A bank whose capital is exhausted is followed until then.
WITH paths AS (
    FROM stressed_cet1_paths WHERE quarter = $quarter AND scenario = $scenario
),
addons AS (
    FROM funding_addons WHERE quarter = $quarter AND scenario = $scenario AND method = $method
),
-- The spillovers of a few banks among themselves are not the system's, and do not count.
spillovers AS (
    FROM spillover_addons
    WHERE quarter = $quarter AND scenario = $scenario AND funding_method = coalesce($method, 'none')
        AND cet1_after_pct IS NOT NULL
    QUALIFY count(DISTINCT bank_id) OVER () >= $min_banks
),
steps AS (
    SELECT
        bank_id,
        step,
        paths.rwa,
        cet1_ratio_pct,
        addons.cet1_after_pct AS with_funding_pct,
        with_funding_pct + (addons.cet1_effect_bp - first_round_effect_bp) / 100 AS with_first_round_pct,
        coalesce(spillovers.cet1_after_pct, with_funding_pct, cet1_ratio_pct) AS with_all_pct,
        CASE WHEN with_funding_pct IS NOT NULL THEN
            coalesce(-funding_bp / 100, with_funding_pct - cet1_ratio_pct)
        END AS funding_part,
        -fire_sale_bp / 100 AS fire_sale_part,
        -interbank_bp / 100 AS interbank_part,
        addon_bp,
        addons.first_round_bp,
        coalesce(addons.no_estimate, addons.status = 'at_ceiling', false) AS addon_no_estimate,
        coalesce(spillovers.no_estimate, false) AS spillover_no_estimate,
        coalesce(failed, false) AS failed,
        paths.source,
        paths.status AS path_status,
        addons.status AS addon_status,
        distance_source
    FROM paths
    LEFT JOIN addons USING (bank_id, step)
    LEFT JOIN spillovers USING (bank_id, step)
),
by_bank AS (
    SELECT
        bank_id,
        any_value(COLUMNS('^(source|path_status|addon_status|distance_source)$')),
        bool_or(COLUMNS('^(addon_no_estimate|spillover_no_estimate|failed)$')),
        any_value(rwa) FILTER (step = 0) AS rwa,
        any_value(cet1_ratio_pct) FILTER (step = 0) AS cet1_start_pct,
        min(cet1_ratio_pct) FILTER (step > 0) AS cet1_min_pct,
        min(with_first_round_pct) FILTER (step > 0) AS first_round_min_pct,
        min(with_funding_pct) FILTER (step > 0) AS cet1_min_after_pct,
        max(addon_bp) AS addon_bp,
        max(first_round_bp) AS first_round_bp,
        min(step) FILTER (step > 0 AND with_all_pct <= 0) AS exhausted_step,
        max(greatest($hurdle - with_all_pct, 0) * steps.rwa / 100) FILTER (step > 0 AND with_all_pct IS NOT NULL)
            AS shortfall,
        max(step) AS last_step
    FROM steps
    GROUP BY bank_id
),
lowest AS (
    SELECT
        bank_id,
        step AS lowest_step,
        with_all_pct AS lowest_pct,
        cet1_ratio_pct - cet1_start_pct AS scenario_part,
        funding_part,
        fire_sale_part,
        interbank_part
    FROM steps JOIN by_bank USING (bank_id)
    WHERE step BETWEEN 1 AND coalesce(exhausted_step, last_step) AND with_all_pct IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY bank_id ORDER BY with_all_pct, step) = 1
),
modelled AS (
    SELECT bank_id, any_value(COLUMNS('^(filed_on|poor_fit|outside_calibration)$'))
    FROM loan_class_projections
    WHERE quarter = $quarter AND scenario = $scenario AND step = 1
        AND bank_id IN (SELECT bank_id FROM by_bank WHERE source = 'loan_classes')
    GROUP BY bank_id
)
SELECT
    $quarter AS quarter,
    $scenario AS scenario,
    $method::VARCHAR AS method,
    by_bank.*,
    lowest.* EXCLUDE (bank_id),
    modelled.* EXCLUDE (bank_id),
    total_assets,
    bands.* EXCLUDE (bank_id),
    addon_no_estimate OR spillover_no_estimate AS no_estimate
FROM by_bank
LEFT JOIN lowest USING (bank_id)
LEFT JOIN modelled USING (bank_id)
LEFT JOIN (SELECT bank_id, total_assets FROM quarter_end_balances WHERE quarter = $quarter) USING (bank_id)
LEFT JOIN (
    SELECT bank_id, low_pct AS band_low_pct, high_pct AS band_high_pct
    FROM depletion_bands WHERE quarter = $quarter AND scenario = $scenario
) AS bands USING (bank_id)
-- By the capital that they lack, so that size counts, and then by their ratio.
ORDER BY shortfall DESC NULLS LAST, lowest_pct, bank_id
