-- Each bank as it was known by the end of the quarter $last, the day $day.
SELECT
    bank_id,
    "group",
    concat_ws(', ', city, state, country) AS location,
    ticker,
    CASE WHEN failed_on <= $day THEN failed_on END AS failed_on,
    filed_on,
    priced_on
FROM banks
LEFT JOIN (
    SELECT bank_id, max(period_end) AS filed_on FROM balance_sheets WHERE quarter <= $last GROUP BY bank_id
) USING (bank_id)
LEFT JOIN (
    SELECT bank_id, max(date) AS priced_on FROM market_data WHERE quarter <= $last GROUP BY bank_id
) USING (bank_id)
ORDER BY bank_id
