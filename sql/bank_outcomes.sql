-- Each bank's lowest CET1 ratio in one scenario, after the scenario, the add-on $method and the spillovers,
-- with the part of each. A bank whose capital is exhausted is followed until then.
WITH steps AS (
    {outcome_steps}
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
        max(step) AS last_step,
        arg_max(-fire_sale_part, step) AS fire_sale_by_end,
        arg_max(-interbank_part, step) AS interbank_by_end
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
