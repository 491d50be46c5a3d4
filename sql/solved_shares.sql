SELECT
    quarter,
    model,
    count(*) AS attempted,
    count(*) FILTER (status = 'ok') AS solved,
    count(*) FILTER (status = 'no_solution') AS no_solution,
    count(*) FILTER (status = 'not_converged') AS not_converged,
    100 * solved / attempted AS solved_pct
FROM asset_values
WHERE status IN ('ok', 'no_solution', 'not_converged')
GROUP BY quarter, model
