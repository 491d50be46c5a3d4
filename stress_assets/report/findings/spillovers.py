"""The spillovers over all banks, and what they come to in a few sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets.models.spillovers.results import NONE
from stress_assets.report.briefing import Briefing, once_per_scenario
from stress_assets.report.parts import Text, number, sentences
from stress_assets.text.wording import listed, plural, words


def system_totals(rows: pd.DataFrame, by: str, columns: list[str]) -> pd.DataFrame:
    """Weighted by RWA, with the banks that fail, and a note where some bank's figure is no estimate."""
    values, rwa, banks = rows[columns].to_numpy(dtype=float), rows["rwa"].to_numpy(), rows["bank"].to_numpy()
    failed, doubtful = (rows[name].to_numpy(dtype=bool, na_value=False) for name in ("failed", "no_estimate"))
    totals = {}
    for label, own in rows.groupby(by).indices.items():
        by_size = own[np.argsort(-rwa[own], kind="stable")]
        totals[label] = dict(zip(columns, np.average(values[own], 0, rwa[own]), strict=True)) | {
            "failed": listed(list(banks[by_size[failed[by_size]]]), 3) or "no bank",
            "no_estimate": doubtful[own].any(),
            "note": "no estimate: some banks' funding costs do not settle" if doubtful[own].any() else "",
        }
    return pd.DataFrame.from_dict(totals, orient="index")


@once_per_scenario
def headline_rows(
    briefing: Briefing, table: str, value: str = "cet1_effect_bp", where: str = "true"
) -> pd.DataFrame:
    """The rows with the headline add-on in the loop, else with none."""
    rows = briefing.of_test(table, f"{value} IS NOT NULL AND {where}")
    method = briefing.method if (rows["funding_method"] == briefing.method).any() else NONE
    return rows[rows["funding_method"] == method]


LAST_STEP = "step = (SELECT max(step) FROM spillover_addons WHERE quarter = $last AND scenario = $scenario)"


def totals_by_method(briefing: Briefing, columns: list[str]) -> pd.DataFrame:
    rows = briefing.of_test("spillover_addons", f"cet1_effect_bp IS NOT NULL AND {LAST_STEP}")
    return system_totals(rows, "funding_method", columns)


def network_is_estimated(briefing: Briefing) -> bool:
    query = "SELECT 1 FROM interbank_network WHERE quarter = $quarter AND source <> 'given' LIMIT 1"
    return not briefing.query(query, quarter=briefing.jump_off).empty


def too_few_for_spillovers(briefing: Briefing) -> Iterator[Text]:
    banks = headline_rows(briefing.whole, "spillover_sensitivities")["bank_id"].nunique()
    if 0 < banks < briefing.study.settings.system.min_banks:
        yield Text(
            "Fire sales and interbank losses are left out of the banks' figures. They come from the whole "
            f"banking system, and {plural(banks, 'bank')} cannot stand for that.",
            "caution",
        )


def spillover_findings(briefing: Briefing) -> Iterator[Text]:
    """The banks' loss, with the range of all the figures that the section shows."""
    if (rows := headline_rows(briefing, "spillover_sensitivities")).empty:
        return
    if too_few := list(too_few_for_spillovers(briefing)):
        yield from too_few
        return
    variants, methods = (
        system_totals(rows, "variant", ["cet1_effect_bp"]),
        totals_by_method(briefing, ["cet1_effect_bp"]),
    )
    effects, main = pd.concat([variants, methods])["cet1_effect_bp"], variants.loc["main"]
    channels, alone = "Fire sales and interbank losses", None
    if (method := rows["funding_method"].iloc[0]) != NONE:
        channels = f"Dearer funding by the {words(method)} add-on, fire sales and interbank losses together"
        alone = f"Without dearer funding they take {number(methods['cet1_effect_bp'].get(NONE), 0)} bp."
    yield Text(
        sentences(
            f"{channels} take {number(main['cet1_effect_bp'], 0)} bp of the banks' joint CET1 ratio by the "
            "scenario's end.",
            "That rests on funding costs that do not settle, and is no estimate."
            if main["no_estimate"]
            else None,
            alone,
            f"Over all the assumptions and add-ons tried, the loss is {number(effects.min(), 0)} to "
            f"{number(effects.max(), 0)} bp.",
            "Who has lent to whom is estimated from each bank's totals."
            if network_is_estimated(briefing)
            else None,
        ),
        "caution" if main["no_estimate"] else "lead",
    )
