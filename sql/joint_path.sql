-- Total CET1 capital over total RWA at each step that all the tested banks have, or all those in $group.
WITH steps AS (
    {outcome_steps}
),
tested AS (
    FROM steps
    WHERE cet1_ratio_pct IS NOT NULL
        AND bank_id IN (SELECT bank_id FROM banks WHERE $group IS NULL OR "group" = $group)
)
SELECT
    step,
    weighted_avg(cet1_ratio_pct, rwa) AS scenario_pct,
    weighted_avg(with_all_pct, rwa) AS with_all_pct,
    sum(COLUMNS('^(funding|fire_sale|interbank)_part$') * rwa) / sum(rwa)
FROM tested
GROUP BY step
QUALIFY count(*) = max(count(*)) OVER ()
ORDER BY step
