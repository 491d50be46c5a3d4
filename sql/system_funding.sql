-- Per quarter: what wholesale funding costs, the system's capital, and growth.
WITH quarters AS (
    SELECT *, make_date(quarter[:4]::INT, 3 * quarter[6]::INT - 2, 1) + INTERVAL 3 MONTH - INTERVAL 1 DAY AS last_day
    FROM macro_history
),
capital AS (
    SELECT quarter, exp(avg(ln(100 * cet1_capital / rwa) ORDER BY bank_id)) AS cet1_pct, count(*) AS banks
    FROM (
        SELECT quarters.quarter, bank_id, arg_max(COLUMNS('^(cet1_capital|rwa)$'), period_end)
        FROM quarters
        JOIN balance_sheets ON period_end BETWEEN last_day - INTERVAL 370 DAY AND last_day
        GROUP BY quarters.quarter, bank_id
    )
    WHERE cet1_capital > 0 AND rwa > 0
    GROUP BY quarter
),
market AS (
    SELECT quarter, avg(funding_spread_pct) AS funding_spread_pct, avg(rate_3m_pct) AS rate_3m_pct
    FROM market_indicators
    GROUP BY quarter
),
own_costs AS (
    SELECT
        quarter,
        bank_id,
        period_end,
        short_term_wholesale_funding AS balance,
        400 * wholesale_interest_expense / short_term_wholesale_funding AS cost_pct,
        cost_pct BETWEEN quantile_cont(cost_pct, 0.1) OVER (PARTITION BY quarter)
            AND quantile_cont(cost_pct, 0.9) OVER (PARTITION BY quarter) AS kept
    FROM balance_sheets
    WHERE short_term_wholesale_funding > 0 AND wholesale_interest_expense IS NOT NULL
),
wholesale AS (
    SELECT
        quarter,
        sum(cost_pct * balance ORDER BY bank_id, period_end) FILTER (kept)
            / sum(balance ORDER BY bank_id, period_end) FILTER (kept) AS cost_pct,
        count(*) AS banks
    FROM own_costs
    GROUP BY quarter
)
SELECT
    quarter,
    market.funding_spread_pct AS funding_spread,
    wholesale.cost_pct - coalesce(market.rate_3m_pct, quarters.rate_3m_pct) AS wholesale_cost,
    wholesale.banks AS reporting_banks,
    coalesce(average_cet1_ratio_pct, capital.cet1_pct) AS cet1,
    CASE WHEN average_cet1_ratio_pct IS NULL THEN capital.banks END AS banks_in_cet1,
    nominal_gdp_growth_pct AS gdp_growth
FROM quarters
LEFT JOIN capital USING (quarter)
LEFT JOIN market USING (quarter)
LEFT JOIN wholesale USING (quarter)
ORDER BY quarter
