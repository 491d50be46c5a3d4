"""The spillovers over all banks, and what they come to in a few sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets.models.spillovers.results import NONE
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.stress_test import CAUSES, has_feedback
from stress_assets.report.parts import Text
from stress_assets.snapshot.answers import once_per_scenario
from stress_assets.text.figures import number
from stress_assets.text.wording import listed, plural, sentences, words

_CHANNELS = {"fire_sale_part": "holdings of traded assets", "interbank_part": "claims between the banks"}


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
            "doubt": "no estimate: some banks' funding costs do not settle" if doubtful[own].any() else "",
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


def assumptions_tried(briefing: Briefing) -> pd.DataFrame:
    """Who has lent to whom is no assumption where the claims are given."""
    rows = headline_rows(briefing, "spillover_sensitivities")
    return rows if network_is_estimated(briefing) else rows[rows["variant"] != "concentrated"]


def too_few_for_spillovers(briefing: Briefing) -> Iterator[Text]:
    banks = headline_rows(briefing.whole, "spillover_sensitivities")["bank_id"].nunique()
    is_counted = briefing.whole.tested["interbank_part"].count()
    if 0 < banks < briefing.study.settings.system.min_banks and not is_counted:
        yield Text(
            "Fire sales and interbank losses are left out of the banks' figures. They come from the whole "
            f"banking system, and {plural(banks, 'bank')} cannot stand for that.",
            "caution",
        )


def _counted(briefing: Briefing) -> Iterator[Text]:
    """What is in the banks' figures."""
    at_end = briefing.joint.iloc[-1]
    if parts := [name for name in _CHANNELS if pd.notna(at_end[name])]:
        after = "the first round of dearer funding" if has_feedback(briefing) else "dearer funding"
        lacking = (
            f"{CAUSES[name]} are not computed without {need}."
            for name, need in _CHANNELS.items()
            if name not in parts
        )
        yield Text(
            sentences(
                f"After the scenario{f' and {after}' if briefing.method else ''}, "
                f"{listed([CAUSES[name] for name in parts])} take {number(-100 * at_end[parts].sum(), 0)} bp "
                f"of the banks' joint CET1 ratio by step {at_end.name}.",
                *(each.capitalize() for each in lacking),
                "Who has lent to whom is estimated from each bank's totals."
                if network_is_estimated(briefing)
                else None,
            ),
            "lead",
        )


def _range(briefing: Briefing, rows: pd.DataFrame) -> Text:
    """Of all the figures that the section shows."""
    variants = system_totals(rows, "variant", ["cet1_effect_bp"])
    methods = totals_by_method(briefing, ["cet1_effect_bp"])
    tried, main = pd.concat([variants, methods]), variants.loc["main"]
    effects = tried["cet1_effect_bp"]
    settled = effects[~tried["no_estimate"].to_numpy(dtype=bool)]
    together = None
    if (method := rows["funding_method"].iloc[0]) != NONE:
        together = (
            f"The whole {words(method)} add-on and the spillovers together take "
            f"{number(main['cet1_effect_bp'], 0)} bp by the scenario's end"
            f"{', which is no estimate' if main['no_estimate'] else ''}. Without dearer funding the "
            f"spillovers take {number(methods['cet1_effect_bp'].get(NONE), 0)} bp."
        )
    return Text(
        sentences(
            together,
            f"Over the assumptions and add-ons tried, the loss is {number(effects.min(), 0)} to "
            f"{number(effects.max(), 0)} bp.",
            f"All above {number(settled.max(), 0)} bp is no estimate."
            if settled.max() < effects.max()
            else None,
        )
    )


def spillover_findings(briefing: Briefing) -> Iterator[Text]:
    if (rows := assumptions_tried(briefing)).empty:
        return
    yield from list(too_few_for_spillovers(briefing)) or (*_counted(briefing), _range(briefing, rows))
