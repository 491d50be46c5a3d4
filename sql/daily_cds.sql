WITH quotes AS (
    SELECT cds_spreads.* FROM cds_spreads
    ANTI JOIN (FROM data_findings WHERE status = 'withheld' AND withholds = 'quotes') AS wrong
        ON wrong.bank_id = cds_spreads.bank_id AND cds_spreads.date BETWEEN first_date AND last_date
    WHERE tenor_years = 5
)
SELECT panel.date, panel.bank_id, quotes.spread_bp, quotes.date AS quote_date
FROM daily_panel AS panel
ASOF JOIN quotes ON quotes.bank_id = panel.bank_id AND quotes.date <= panel.date
WHERE quotes.date >= panel.date - INTERVAL 7 DAY
