-- A quote stays in use for a week. Each quarter passes over the quotes that its own findings withhold.
WITH quotes AS (
    SELECT used_in, cds_spreads.*
    FROM cds_spreads
    JOIN calendar ON date BETWEEN first_day - 7 AND last_day
    ANTI JOIN (FROM data_findings WHERE status = 'withheld' AND withholds = 'quotes') AS wrong
        ON wrong.quarter = used_in
        AND wrong.bank_id = cds_spreads.bank_id
        AND cds_spreads.date BETWEEN first_date AND last_date
    WHERE tenor_years = 5
)
SELECT panel.quarter, panel.date, panel.bank_id, quotes.spread_bp, quotes.date AS quote_date
FROM daily_panel AS panel
ASOF JOIN quotes ON quotes.used_in = panel.quarter AND quotes.bank_id = panel.bank_id AND quotes.date <= panel.date
WHERE quotes.date >= panel.date - INTERVAL 7 DAY
