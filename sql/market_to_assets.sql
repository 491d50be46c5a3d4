-- Each day's market value over the total assets last filed. Its median exposes mixed money units.
SELECT market_values.quarter, equity / total_assets AS market_to_assets
FROM market_values
ASOF JOIN (SELECT * FROM balance_sheets WHERE total_assets IS NOT NULL) AS books
    ON books.bank_id = market_values.bank_id
    AND books.period_end < date_trunc('quarter', market_values.date) + INTERVAL 3 MONTH
