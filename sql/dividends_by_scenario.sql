-- What each scenario does to the modelled banks' joint CET1 ratio in nine quarters, and the part of dividends.
WITH totals AS (
    SELECT
        scenario,
        100 / sum(rwa) FILTER (step = 0) AS per_rwa,
        sum(net_income) * per_rwa AS before_pct,
        -sum(dividends) * per_rwa AS dividends_pct,
        sum(dividends_stopped) * per_rwa AS stopped_pct
    FROM loan_class_projections
    WHERE quarter = $quarter AND basis = $basis AND step <= 9 AND status = 'ok' AND NOT old_filing
        AND ($members::VARCHAR[] IS NULL OR bank_id IN (SELECT unnest($members::VARCHAR[])))
    GROUP BY scenario
)
SELECT totals.* EXCLUDE (per_rwa), before_pct + dividends_pct AS after_pct, signs_of_stress, series_without_effect
FROM totals
LEFT JOIN (FROM scenario_effects WHERE quarter = $quarter) USING (scenario)
ORDER BY before_pct DESC, scenario
