-- The fall from the start to the lowest CET1 ratio in each stress scenario. A projection beats a disclosure.
SELECT scenario, bank_id, arg_min(depletion_pct, precedence) AS depletion_pct
FROM (
    SELECT
        scenario,
        bank_id,
        max(cet1_ratio_pct) FILTER (step = 0) - min(cet1_ratio_pct) FILTER (step > 0) AS depletion_pct,
        1 AS precedence
    FROM stress_projections
    GROUP BY scenario, bank_id
    UNION ALL
    SELECT scenario, bank_id, cet1_start_pct - cet1_min_pct, 2 FROM stress_disclosures
)
WHERE scenario <> 'baseline'
GROUP BY ALL
