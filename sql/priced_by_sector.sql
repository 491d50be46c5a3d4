-- Per quarter and sector, from each bank's last day with a value.
WITH last_days AS (
    SELECT quarter, bank_id, arg_max(COLUMNS('^(distress_cost|asset_value|fair_spread_bp)$'), date)
    FROM priced_distress_costs
    WHERE status = 'ok' AND quarter <= $last
    GROUP BY quarter, bank_id
)
SELECT
    quarter,
    coalesce(sector, 'unknown') AS sector,
    sum(distress_cost) / sum(asset_value) AS cost_to_assets,
    median(fair_spread_bp) AS fair_spread_bp
FROM last_days
JOIN banks USING (bank_id)
GROUP BY ALL
ORDER BY ALL
