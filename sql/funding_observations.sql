WITH last_days AS (
    SELECT quarter, bank_id, max(date) AS date, arg_max_null(rate_3m_pct, date) AS rate_3m_pct
    FROM daily_panel
    GROUP BY quarter, bank_id
)
SELECT
    quarter,
    bank_id,
    measure,
    date,
    country,
    rating,
    distance,
    status AS distance_status,
    spread_bp AS cds_bp,
    400 * interest_expense / nullif(liabilities, 0) AS funding_cost_pct,
    funding_cost_pct - rate_3m_pct AS funding_spread_pct,
    deposit_share
FROM last_days
JOIN distance_measures USING (quarter, bank_id, date)
LEFT JOIN daily_cds USING (quarter, bank_id, date)
LEFT JOIN quarter_end_balances USING (quarter, bank_id)
LEFT JOIN banks USING (bank_id)
