"""One module per publisher. Each reader returns `None` for a file that is not its own."""

from stress_assets.inputs.sources import (
    bloomberg,
    compustat,
    crsp,
    datastream,
    eba,
    federal_reserve,
    fr_y9c,
    fred,
    markit,
    study_layout,
    systemic_risk_toolbox,
    yahoo,
)

READERS = (
    systemic_risk_toolbox.read,
    federal_reserve.read_results,
    federal_reserve.read_scenario,
    fr_y9c.read,
    eba.read_results,
    eba.read_dictionary,
    crsp.read,
    compustat.read,
    markit.read,
    datastream.read,
    yahoo.read,
    study_layout.read,
    fred.read,
    bloomberg.read,
)
"""Those with the most telling marks come first."""
