-- What the notes on a bank's outcome draw on, beside its row of bank_outcomes.
WITH addon AS (
    SELECT bank_id, status AS addon_status, distance_source
    FROM funding_addons WHERE quarter = $quarter AND scenario = $scenario AND method = $method AND step = 0
),
modelled AS (
    SELECT bank_id, filed_on, NULL AS poor_fit, NULL AS outside_calibration, income_from
    FROM top_down_projections
    SEMI JOIN (FROM stressed_cet1_paths WHERE source = 'top_down') USING (quarter, scenario, bank_id, step)
    WHERE quarter = $quarter AND scenario = $scenario AND basis = 'historical' AND step = 1
    UNION ALL
    SELECT bank_id, filed_on, poor_fit, outside_calibration, NULL
    FROM loan_class_projections
    SEMI JOIN (FROM stressed_cet1_paths WHERE source = 'loan_classes') USING (quarter, scenario, bank_id, step)
    WHERE quarter = $quarter AND scenario = $scenario AND basis = $basis AND step = 1
),
on_leverage AS (
    SELECT bank_id, filed_on, poor_fit, total_assets
    FROM leverage_paths WHERE quarter = $quarter AND scenario = $scenario AND leads AND step = 1
),
path AS (
    SELECT bank_id, adjusted_to, coalesce(own_loss_rates, false) AS own_loss_rates, lacks
    FROM stressed_cet1_paths WHERE quarter = $quarter AND scenario = $scenario AND step = 0
),
bands AS (
    SELECT bank_id, low_pct AS band_low_pct, high_pct AS band_high_pct
    FROM depletion_bands WHERE quarter = $quarter AND scenario = $scenario
)
SELECT
    bank_id,
    addon_status,
    distance_source,
    modelled.filed_on,
    modelled.poor_fit,
    outside_calibration,
    adjusted_to,
    own_loss_rates,
    (bank_id, modelled.filed_on) IN (SELECT bank_id, period_end FROM balance_sheets WHERE net_income < 0)
        AND income_from = 'net_income' AND NOT own_loss_rates AS loss_is_typical,
    lacks,
    band_low_pct,
    band_high_pct,
    on_leverage.filed_on AS leverage_filed_on,
    on_leverage.poor_fit AS leverage_poor_fit,
    on_leverage.total_assets
FROM banks
LEFT JOIN addon USING (bank_id)
LEFT JOIN modelled USING (bank_id)
LEFT JOIN on_leverage USING (bank_id)
LEFT JOIN path USING (bank_id)
LEFT JOIN bands USING (bank_id)
