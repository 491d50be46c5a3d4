"""Slopes of log CDS on log distance over 2008Q1..2016Q2, the sample of Korsgaard's table 2."""


def cds_slopes(study, folder, fixed_effects):
    copy = study.copy(folder)
    copy.configure('[funding_regressions]\nfirst_quarter = "2008Q1"\n')
    copy("run", "--select", "funding_regressions", "--quarters", "2016Q2")
    rows = copy.sql(
        "FROM funding_regressions WHERE quarter = '2016Q2' AND dependent = 'cds' AND term = 'distance' "
        f"AND fixed_effects = '{fixed_effects}'"
    )
    return {row.measure: (round(row.estimate, 3), row.observations) for row in rows.itertuples()}
