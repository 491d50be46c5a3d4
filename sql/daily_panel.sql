WITH returns AS (
    SELECT
        *,
        lag(equity) OVER bank AS previous_equity,
        ln(1 + total_return) AS with_dividends,
        ln(price * coalesce(split_ratio, 1) / lag(price) OVER bank) AS from_price,
        -- A return from a withheld price is as wrong as one to it.
        return_withheld OR (with_dividends IS NULL AND coalesce(lag(return_withheld) OVER bank, false)) AS unsound,
        CASE WHEN NOT unsound THEN coalesce(with_dividends, from_price, ln(equity / previous_equity)) END
            AS log_return,
        bool_or(return_withheld) OVER (bank ROWS $window - 1 PRECEDING) AS volatility_withheld
    FROM market_values
    WINDOW bank AS (PARTITION BY bank_id ORDER BY date)
),
volatilities AS (
    SELECT
        bank_id,
        date,
        CASE WHEN count(*) OVER recent >= $min_returns THEN stddev_samp(log_return) OVER recent * sqrt(252) END
            AS equity_vol
    FROM returns
    WHERE log_return IS NOT NULL
    WINDOW recent AS (PARTITION BY bank_id ORDER BY date ROWS $window - 1 PRECEDING)
),
-- Liabilities reach the quarter-end's level on the bank's last trading day. A step on the filing day would
-- count as an asset return.
this_quarter AS (
    SELECT
        *,
        date_diff('day', $first_day::DATE - 1, date)
            / date_diff('day', $first_day::DATE - 1, max(date) OVER (PARTITION BY bank_id)) AS elapsed
    FROM returns
    WHERE date >= $first_day::DATE
),
-- A bank whose exchange is closed stays in the banks' return, at its last value and with a return of 0.
breaks AS (
    SELECT bank_id, equity, date AS traded_on, lead(date) OVER (PARTITION BY bank_id ORDER BY date) AS next_day
    FROM market_values
    WHERE date >= $first_day::DATE - $longest_closure::INT
    QUALIFY coalesce(next_day > date + INTERVAL 1 DAY, true) AND NOT day_withheld
),
closed AS (
    SELECT date, sum(equity ORDER BY bank_id) AS closed_equity
    FROM (SELECT DISTINCT date FROM this_quarter)
    JOIN breaks ON date > traded_on
        AND date < least(next_day, traded_on + INTERVAL 1 DAY * ($longest_closure::INT + 1))
    GROUP BY date
),
days AS (
    SELECT
        date,
        sum(previous_equity * (exp(log_return) - 1) ORDER BY bank_id) / (
            sum(previous_equity ORDER BY bank_id) FILTER (log_return IS NOT NULL) + coalesce(max(closed_equity), 0)
        ) AS banks_return
    FROM this_quarter
    LEFT JOIN closed USING (date)
    GROUP BY date
),
rates AS (
    SELECT
        days.date,
        arg_max(COLUMNS('^rate_|^bond_yield_pct$'), indicators.date)
    FROM days
    LEFT JOIN market_indicators AS indicators
        ON indicators.date BETWEEN days.date - INTERVAL 45 DAY AND days.date
    GROUP BY days.date
),
trading_days AS (
    SELECT date, lag(date, 2, date - INTERVAL 5 DAY) OVER (ORDER BY date) AS last_but_one
    FROM (SELECT DISTINCT date FROM market_values)
),
-- The index may have a holiday of its own. One that skips more trading days has no daily return.
index_returns AS (
    SELECT date, market_index / lag(market_index) OVER (ORDER BY date) - 1 AS index_return
    FROM market_indicators
    LEFT JOIN trading_days USING (date)
    WHERE market_index IS NOT NULL
    QUALIFY lag(date) OVER (ORDER BY date) >= last_but_one
)
SELECT
    bank.date,
    bank.bank_id,
    equity,
    log_return,
    CASE
        WHEN log_return IS NULL THEN NULL
        WHEN with_dividends IS NOT NULL THEN 'total_return'
        WHEN from_price IS NOT NULL THEN 'price'
        ELSE 'market_cap'
    END AS return_source,
    CASE WHEN NOT volatility_withheld THEN equity_vol END AS equity_vol,
    books.liabilities - coalesce((1 - elapsed) * (books.liabilities - previous_liabilities), 0) AS liabilities,
    books.short_term_debt - coalesce((1 - elapsed) * (books.short_term_debt - previous_short_term_debt), 0)
        AS short_term_debt,
    books.long_term_debt - coalesce((1 - elapsed) * (books.long_term_debt - previous_long_term_debt), 0)
        AS long_term_debt,
    implied_vol_pct,
    dividend_yield_pct,
    index_weight,
    -- Nearest in years: five years is closer to three months than to ten years.
    coalesce(rates.rate_3m_pct, rates.rate_5y_pct, rates.rate_10y_pct) AS rate_3m_pct,
    coalesce(rates.rate_5y_pct, rates.rate_3m_pct, rates.rate_10y_pct) AS rate_5y_pct,
    coalesce(rates.rate_10y_pct, rates.rate_5y_pct, rates.rate_3m_pct) AS rate_10y_pct,
    rates.bond_yield_pct,
    list_count([rates.rate_3m_pct, rates.rate_5y_pct, rates.rate_10y_pct]) IN (1, 2) AS rate_substituted,
    indicators.bank_index_implied_vol_pct,
    coalesce(index_return, banks_return) AS market_return,
    CASE WHEN index_return IS NOT NULL THEN 'market_index' WHEN banks_return IS NOT NULL THEN 'banks' END
        AS market_return_source,
    CASE WHEN day_withheld THEN 'day' WHEN volatility_withheld THEN 'volatility' END AS withheld
FROM this_quarter AS bank
JOIN days ON days.date = bank.date
JOIN rates ON rates.date = bank.date
LEFT JOIN index_returns ON index_returns.date = bank.date
LEFT JOIN market_indicators AS indicators ON indicators.date = bank.date
LEFT JOIN quarter_end_balances AS books ON books.bank_id = bank.bank_id
ASOF LEFT JOIN volatilities ON volatilities.bank_id = bank.bank_id AND volatilities.date <= bank.date
