-- Trading days with their market value: as given, else the price times the latest share count, carried
-- through the splits since.
WITH share_counts AS (
    SELECT bank_id, date, arg_max(shares_outstanding, precedence) AS shares
    FROM (
        SELECT bank_id, date, shares_outstanding, 1 AS precedence FROM market_data
        UNION ALL
        SELECT bank_id, period_end, shares_outstanding, 0 FROM balance_sheets
    )
    WHERE shares_outstanding IS NOT NULL
    GROUP BY bank_id, date
),
splits AS (
    SELECT bank_id, list((date, split_ratio) ORDER BY date) AS splits
    FROM market_data
    WHERE split_ratio IS NOT NULL
    GROUP BY bank_id
)
SELECT
    market_data.*,
    coalesce(
        market_cap,
        CASE WHEN share_counts.date >= market_data.date - INTERVAL 370 DAY THEN price * shares * coalesce(
            list_product([
                split[2] FOR split IN splits IF split[1] > share_counts.date AND split[1] <= market_data.date
            ]),
            1
        ) END
    ) AS equity
FROM market_data
ASOF LEFT JOIN share_counts
    ON share_counts.bank_id = market_data.bank_id AND share_counts.date <= market_data.date
LEFT JOIN splits ON splits.bank_id = market_data.bank_id
WHERE coalesce(market_cap, price, total_return) IS NOT NULL
