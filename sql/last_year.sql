-- Each bank's distance on its last trading day of each of the 52 weeks up to the quarter's last price.
WITH days AS (
    SELECT bank_id, date, distance, 51 - (max(date) OVER () - date) // 7 AS week
    FROM distance_measures
    WHERE measure = $measure AND quarter BETWEEN $first AND $last AND distance IS NOT NULL
)
SELECT bank_id, week, arg_max(distance, date) AS distance
FROM days
WHERE week >= 0
GROUP BY ALL
ORDER BY ALL
