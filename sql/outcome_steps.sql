-- Each bank's CET1 ratio at each step of one scenario: alone, with the add-on $method, and with the spillovers.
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
)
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
