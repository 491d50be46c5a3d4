-- Each bank's start and lowest CET1 ratio in the tests up to $last, in the scenario that took most from it.
SELECT
    quarter,
    scenario,
    bank_id,
    any_value(cet1_ratio_pct) FILTER (step = 0) AS cet1_start_pct,
    min(cet1_ratio_pct) FILTER (step > 0) AS cet1_min_pct
FROM stressed_cet1_paths
WHERE quarter <= $last AND quarter <> $without AND cet1_ratio_pct IS NOT NULL
GROUP BY quarter, scenario, bank_id
QUALIFY row_number() OVER (PARTITION BY quarter, bank_id ORDER BY cet1_min_pct, scenario) = 1
ORDER BY bank_id, quarter DESC
