-- Per quarter, the items whose median over total assets is too large or small for them to share its unit.
WITH shares AS (
    SELECT quarter, item, median(abs(amount) / total_assets) AS share
    FROM balance_sheets
    UNPIVOT (
        amount FOR item IN (
            book_equity, short_term_debt, long_term_debt, deposits, short_term_wholesale_funding, cet1_capital,
            rwa, interest_expense, wholesale_interest_expense, net_income, pre_provision_revenue,
            tier1_capital, loans, cash_and_securities
        )
    )
    WHERE total_assets > 0 AND amount <> 0
    GROUP BY ALL
),
judged AS (
    SELECT
        *,
        item LIKE '%interest_expense' OR item IN ('net_income', 'pre_provision_revenue') AS is_income,
        share > CASE WHEN is_income THEN 0.5 WHEN item = 'rwa' THEN 10 ELSE 2 END AS too_large,
        share < CASE WHEN is_income THEN 0.00001 ELSE 0.001 END AS too_small
    FROM shares
)
SELECT
    quarter,
    string_agg(item, ', ' ORDER BY item) FILTER (too_large) AS too_large,
    string_agg(item, ', ' ORDER BY item) FILTER (too_small) AS too_small
FROM judged
GROUP BY quarter
