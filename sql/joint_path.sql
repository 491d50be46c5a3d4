-- Total CET1 capital over total RWA at each step that all these banks have, from one scenario's outcome_paths.
SELECT
    step,
    weighted_avg(cet1_ratio_pct, rwa) AS with_all_pct,
    weighted_avg(with_feedback_pct, rwa) AS with_feedback_pct,
    sum(COLUMNS('^(funding|fire_sale|interbank)_part$') * rwa) / sum(rwa),
    sum(rate_part * rwa) / sum(rwa) AS rate_part,
    with_all_pct - sum(coalesce(list_sum([funding_part, fire_sale_part, interbank_part]), 0) * rwa) / sum(rwa)
        AS scenario_pct
FROM outcome_paths
GROUP BY step
QUALIFY count(*) = max(count(*)) OVER ()
ORDER BY step
