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
        sample,
        one.measure,
        other.measure AS other_measure,
        corr(one.distance, other.distance) FILTER (sample = 'all' OR one.weak) AS pearson,
        count(one.distance + other.distance) FILTER (sample = 'all' OR one.weak) AS observations
    FROM observations AS one
    JOIN observations AS other USING (quarter, bank_id)
    CROSS JOIN (VALUES ('all'), ('weak')) AS samples (sample)
    GROUP BY ALL
)
SELECT
    * EXCLUDE (pearson),
    CASE WHEN observations >= 3 AND isfinite(pearson) THEN pearson END AS correlation,
    CASE WHEN correlation IS NULL THEN 'too_few_rows' ELSE 'ok' END AS status
FROM pairs
