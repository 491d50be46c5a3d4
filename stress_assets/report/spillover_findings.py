"""The spillovers over all banks, and what they come to in a few sentences."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.models.spillovers.results import NONE
from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Text, number, sentences
from stress_assets.text.wording import listed, plural, words


def system_totals(rows: pd.DataFrame, by: str, columns: list[str]) -> pd.DataFrame:
    """Weighted by RWA, with the banks that fail, and a note where some bank's figure is no estimate."""
    sums = rows[columns].mul(rows["rwa"], axis=0).groupby(rows[by]).sum()
    found = sums.div(rows.groupby(by)["rwa"].sum(), axis=0)
    failed = rows[rows["failed"].astype(bool)].sort_values("rwa", ascending=False).groupby(by)["bank"]
    doubtful = rows["no_estimate"].fillna(False).astype(bool).groupby(rows[by]).any()
    return found.assign(
        failed=failed.agg(lambda names: listed(list(names), 3)),
        no_estimate=doubtful,
        note=doubtful.map({True: "no estimate", False: ""}),
    )


def leading_rows(briefing: Briefing, table: str, value: str = "cet1_effect_bp") -> pd.DataFrame:
    """The rows with the leading add-on in the loop, else with none."""
    rows = briefing.of_test(table).dropna(subset=value)
    method = briefing.method if briefing.method in set(rows["funding_method"]) else NONE
    return rows[rows["funding_method"] == method]


def totals_by_method(briefing: Briefing, columns: list[str]) -> pd.DataFrame:
    rows = briefing.of_test("spillover_addons").dropna(subset="cet1_effect_bp")
    return system_totals(rows[rows["step"] == rows["step"].max()], "funding_method", columns)


def network_is_estimated(briefing: Briefing) -> bool:
    query = "SELECT 1 FROM interbank_network WHERE quarter = $quarter AND source <> 'given' LIMIT 1"
    return not briefing.warehouse.query(query, quarter=briefing.headline["quarter"].iloc[0]).empty


def spillover_finding(briefing: Briefing) -> Iterator[Text]:
    """The system's loss, with the range of all the figures that the section shows."""
    if briefing.headline.empty or (rows := leading_rows(briefing, "spillover_sensitivities")).empty:
        return
    if (banks := rows["bank_id"].nunique()) < briefing.study.settings.system.min_banks:
        yield Text(
            "Fire sales and interbank losses are left out of the banks' figures. They come from the whole "
            f"banking system, and {plural(banks, 'bank')} cannot stand for that.",
            "caution",
        )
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
            "end.",
            "That rests on funding costs that do not settle, and is no estimate."
            if main["no_estimate"]
            else None,
            alone,
            f"Over all the assumptions and add-ons tried, the loss is {number(effects.min(), 0)} to "
            f"{number(effects.max(), 0)} bp.",
            "The interbank network is estimated." if network_is_estimated(briefing) else None,
        ),
        "caution" if main["no_estimate"] else "lead",
    )
