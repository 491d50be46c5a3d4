"""How well the rollover add-on's slope predicts CDS spreads."""

import numpy as np

from scripts.markdown import table
from stress_assets.models.stress_test.solvency_coefficients import PUBLISHED_CDS_SLOPES

EPISODES = {
    "us": [("2007Q2", "2008Q4"), ("2011Q1", "2011Q3"), ("2015Q2", "2016Q1")],
    "europe": [
        *(("2007Q2", "2009Q1"), ("2011Q1", "2011Q4"), ("2015Q2", "2016Q2")),
        *(("2017Q4", "2018Q4"), ("2019Q4", "2020Q1")),
    ],
}


def _slope(study):
    fit = "dependent = 'cds' AND measure = 'market_solvency' AND fixed_effects = 'bank'"
    return study.value(f"SELECT arg_max(estimate, quarter) FROM funding_regressions WHERE {fit}")


def _episode(study, first, last, slope):
    ends = study.sql(f"FROM funding_observations WHERE quarter IN ('{first}', '{last}') AND distance > 0")
    wide = ends.pivot(index="bank_id", columns=["measure", "quarter"], values=["distance", "cds_bp"])
    wide = wide.loc[:, (slice(None), ["market_solvency", "naive"])].dropna()
    spread = wide["cds_bp"]["naive"]
    change = {
        name: np.log(wide["distance"][name][last] / wide["distance"][name][first])
        for name in ("market_solvency", "naive")
    }
    rise, predicted = spread[last] - spread[first], slope * change["market_solvency"]
    log_log = spread[first] * np.expm1(PUBLISHED_CDS_SLOPES["naive"][0] * change["naive"])
    return [
        rise.median(),
        predicted.median(),
        *((rise - each).abs().mean() for each in (predicted, log_log, 0)),
    ]


def episodes(us, europe):
    studies = {"us": (us, _slope(europe)), "europe": (europe, _slope(us))}
    rows = [
        [f"`{name}` {first}–{last}", *(f"{each:.0f}" for each in _episode(study, first, last, slope))]
        for name, (study, slope) in studies.items()
        for first, last in EPISODES[name]
    ]
    return [
        "## The rollover add-on's slope",
        "Does the add-on's formula predict how far CDS spreads rose in eight episodes? Each prediction "
        "takes the actual change in market solvency, and has no floor or ceiling. Its slope is estimated, "
        "with bank effects, on the other study: on `europe` for `us`, and the reverse. Figures are in bp, "
        "and errors are the banks' mean absolute ones. The last two columns are the errors of two rivals: "
        "Korsgaard's slope of the log spread on the log naive distance, and predicting no change.",
        table(["Episode", "Median rise", "Predicted", "Error", "Of the log-log slope", "Of no change"], rows),
        "**It misses the sovereign crisis of 2011.** The form was chosen on these episodes, so they "
        "flatter it. How fast funding reprices is assumed, and no data here tests it.",
    ]
