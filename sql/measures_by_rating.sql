WITH rated AS (
    -- The letters of a rating without its notch or outlook: Baa1 and BBB+ are one class.
    SELECT measure, distance, regexp_extract(upper(rating), '^\s*([A-Z]+)', 1) AS letters
    FROM funding_observations
    WHERE rating IS NOT NULL AND distance IS NOT NULL
)
SELECT
    measure,
    CASE
        WHEN letters IN ('AAA', 'AA', 'A', 'BBB', 'BB', 'B') THEN letters
        WHEN letters = 'BAA' THEN 'BBB'
        WHEN letters = 'BA' THEN 'BB'
        WHEN letters IN ('CCC', 'CAA', 'CC', 'CA', 'C', 'D', 'SD', 'RD') THEN 'C'
        ELSE 'unrated'
    END AS rating_class,
    quantile_cont(distance, 0.10) AS p10,
    quantile_cont(distance, 0.25) AS p25,
    quantile_cont(distance, 0.50) AS p50,
    quantile_cont(distance, 0.75) AS p75,
    quantile_cont(distance, 0.90) AS p90,
    avg(distance) AS mean,
    count(*) AS observations
FROM rated
GROUP BY ALL
