-- Each bank's books at the jump-off, and its market position on its last trading day with a market value.
WITH market AS (
    SELECT bank_id, equity, equity_vol, rate_5y_pct, withheld IS NOT NULL AS withheld
    FROM daily_panel
    WHERE equity IS NOT NULL OR daily_panel.withheld IS NOT NULL
    QUALIFY date = max(date) OVER (PARTITION BY bank_id)
)
SELECT * EXCLUDE (quarter, rating) REPLACE (coalesce(withheld, false)::DOUBLE AS withheld)
FROM quarter_end_balances
FULL JOIN market USING (bank_id)
