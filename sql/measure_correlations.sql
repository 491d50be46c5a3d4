WITH observations AS (
    SELECT
        quarter,
        bank_id,
        measure,
        distance,
        max(distance) FILTER (measure = 'market_solvency') OVER (PARTITION BY quarter, bank_id) <= 0.03 AS weak
    FROM funding_observations
),
pairs AS (
    SELECT
        one.measure,
        other.measure AS other_measure,
        unnest(['all', 'weak']) AS sample,
        unnest([corr(one.distance, other.distance), corr(one.distance, other.distance) FILTER (one.weak)]) AS pearson,
        unnest([count(one.distance + other.distance), count(one.distance + other.distance) FILTER (one.weak)])
            AS observations
    FROM observations AS one
    JOIN observations AS other USING (quarter, bank_id)
    GROUP BY one.measure, other.measure
)
SELECT
    * EXCLUDE (pearson),
    CASE WHEN observations >= 3 AND isfinite(pearson) THEN pearson END AS correlation,
    CASE WHEN correlation IS NULL THEN 'too_few_rows' ELSE 'ok' END AS status
FROM pairs
