-- Each bank's books at the jump-off, and its market position on its last trading day with a market value.
WITH market AS (
    SELECT bank_id, equity, equity_vol, rate_5y_pct
    FROM daily_panel
    WHERE equity IS NOT NULL
    QUALIFY date = max(date) OVER (PARTITION BY bank_id)
)
SELECT bank_id, equity, equity_vol, rate_5y_pct, liabilities, total_assets, deposit_share, short_term_wholesale_funding
FROM quarter_end_balances
FULL JOIN market USING (bank_id)
