-- Each trading day beside the books that the panel pairs it with: the last filed by its quarter's end.
WITH quarters AS (
    SELECT DISTINCT bank_id, quarter, date_trunc('quarter', date) + INTERVAL 3 MONTH AS next_quarter
    FROM market_values
),
books AS (
    SELECT quarters.bank_id, quarters.quarter, arg_max(COLUMNS('^(book_equity|total_assets)$'), period_end)
    FROM quarters
    JOIN balance_sheets
        ON balance_sheets.bank_id = quarters.bank_id
        AND period_end BETWEEN next_quarter - INTERVAL 371 DAY AND next_quarter - INTERVAL 1 DAY
    GROUP BY quarters.bank_id, quarters.quarter
)
SELECT market_values.*, book_equity, total_assets
FROM market_values
LEFT JOIN books USING (bank_id, quarter)
ORDER BY date
