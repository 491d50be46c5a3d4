"""What dearer funding adds to the scenario's losses."""

from collections.abc import Iterator

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.models.stress_test.scenario_paths import BASELINE
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.stress_test import has_feedback, named
from stress_assets.report.parts import Text
from stress_assets.text.figures import number
from stress_assets.text.wording import listed, plural, sentences, words


def _cost(briefing: Briefing) -> Iterator[Text]:
    if (banks := briefing.tested.dropna(subset="funding_part")).empty:
        return
    summary = briefing.summary_by(briefing.method)
    settled, lower = (
        summary[~summary["no_estimate"]],
        banks["cet1_min_pct"] - banks["lowest_with_funding_pct"],
    )
    whose = "" if len(settled) == len(summary) else f" the {plural(len(settled), 'bank')} whose costs settle"
    whole = "With its whole feedback it" if has_feedback(briefing) else "It"
    yield Text(
        sentences(
            f"Dearer funding is priced by the {words(str(briefing.method))} add-on.",
            f"{'Its first round' if has_feedback(briefing) else 'It'} takes a further "
            f"{number(100 * lower.mean(), 0)} bp off the lowest CET1 ratio on average.",
            f"{named(banks[banks['breached_by'] == 'funding'], 'falls', 'fall')} below the hurdle only "
            "because of it.",
            f"{whole} costs{whose} {number(settled['cet1_effect_bp'].mean(), 0)} bp by the scenario's end."
            if len(settled)
            else None,
        ),
        "lead",
    )


def unsettled_funding(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.tested
    if len(unsettled := banks[banks["funding_unsettled"]]):
        yield Text(
            f"The funding costs of {listed(list(unsettled['bank']), 4)} do not settle once they feed back on "
            "themselves, which is a warning sign. Only the first round counts here, so the true cost could "
            "be far higher.",
            "caution",
        )


def missing_funding(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.tested
    if len(banks) and not briefing.method:
        yield Text(
            "The baseline is what losses are measured against, so it has no funding add-on."
            if briefing.scenario == BASELINE
            else "No funding add-on could be estimated, so these figures are before dearer funding.",
            "" if briefing.scenario == BASELINE else "caution",
        )
    elif without := list(banks.loc[banks["funding_part"].isna(), "bank"]):
        yield Text(
            f"The funding add-on could not be computed for {listed(without, 4)}. "
            f"{'They count' if len(without) > 1 else 'It counts'} without funding costs.",
            "caution",
        )


def _other_methods(briefing: Briefing) -> Iterator[Text]:
    statuses = set(briefing.summary_by("macroprudential")["status"])
    if FEW_BANKS in statuses:
        yield Text(
            "The macroprudential add-on is left aside. It follows the whole banking system's capital, and "
            "this study has too few banks to stand for that.",
            "caution",
        )
    elif "outside_curve" in statuses:
        yield Text(
            "The macroprudential add-on is left aside. These banks' mean CET1 ratio is far outside the range "
            "that its curve was fitted on.",
            "caution",
        )
    if briefing.method != "solvency" and len(solvency := briefing.summary_by("solvency")):
        if unsettled := int(solvency["no_estimate"].sum()):
            first = briefing.of_test("addon_sensitivities").query("variant == 'first_round'")
            yield Text(
                f"Korsgaard's solvency add-on, an alternative, does not settle for {unsettled:,} of "
                f"{plural(len(solvency), 'bank')}, and is no estimate for them. Its first round costs "
                f"{number(first['cet1_effect_bp'].mean(), 0)} bp on average.",
                "caution",
            )
        else:
            cost = number(solvency["cet1_effect_bp"].mean(), 0)
            yield Text(f"Korsgaard's solvency add-on, an alternative, costs {cost} bp by the scenario's end.")


def funding_findings(briefing: Briefing) -> Iterator[Text]:
    for finding in (_cost, unsettled_funding, missing_funding, _other_methods):
        yield from finding(briefing)
