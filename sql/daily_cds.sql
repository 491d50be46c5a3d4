SELECT panel.date, panel.bank_id, quotes.spread_bp, quotes.date AS quote_date
FROM daily_panel AS panel
ASOF JOIN (SELECT * FROM cds_spreads WHERE tenor_years = 5) AS quotes
    ON quotes.bank_id = panel.bank_id AND quotes.date <= panel.date
WHERE quotes.date >= panel.date - INTERVAL 7 DAY
