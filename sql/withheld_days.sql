-- The trading days, each marked where a finding withholds its market value or its return.
WITH spans AS (
    SELECT
        bank_id,
        -- A filing is paired with every day of its quarter.
        list({
            'withholds': withholds,
            'first': CASE WHEN withholds = 'books' THEN date_trunc('quarter', first_date) ELSE first_date END,
            'last': CASE
                WHEN withholds = 'books' THEN date_trunc('quarter', last_date + INTERVAL 1 DAY) - INTERVAL 1 DAY
                ELSE last_date
            END
        }) AS spans
    FROM data_findings
    WHERE status = 'withheld' AND withholds <> 'quotes'
    GROUP BY bank_id
),
marked AS (
    SELECT
        market_values.*,
        coalesce([span.withholds FOR span IN spans IF date BETWEEN span.first AND span.last], []) AS reasons
    FROM market_values
    LEFT JOIN spans USING (bank_id)
)
SELECT
    * EXCLUDE (reasons) REPLACE (CASE WHEN NOT list_contains(reasons, 'prices') THEN equity END AS equity),
    len(reasons) > 0 AS day_withheld,
    list_has_any(reasons, ['prices', 'returns']) AS return_withheld
FROM marked
