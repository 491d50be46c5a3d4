"""What dearer funding adds to the scenario's losses."""

from collections.abc import Iterator

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.stress_test import named
from stress_assets.report.parts import Text, number
from stress_assets.text.wording import listed, plural, words


def _cost(briefing: Briefing) -> Iterator[Text]:
    summary, hurdle = briefing.outcomes_by(briefing.method), briefing.study.settings.stress.hurdle_pct
    if len(settled := summary[~summary["no_estimate"]]):
        lower = settled["cet1_min_pct"] - settled["cet1_min_after_pct"]
        tipped = settled[(settled["cet1_min_pct"] >= hurdle) & (settled["cet1_min_after_pct"] < hurdle)]
        everyone = len(settled) == len(summary)
        whom = " It" if everyone else f" For the {plural(len(settled), 'bank')} whose costs settle, it"
        yield Text(
            f"Dearer funding is priced by the {words(str(briefing.method))} add-on.{whom} takes a further "
            f"{number(100 * lower.mean(), 0)} bp off the lowest CET1 ratio on average, and costs "
            f"{number(settled['cet1_effect_bp'].mean(), 0)} bp by the scenario's end. "
            f"{named(tipped, 'falls', 'fall', nobody='No bank' if everyone else 'No such bank')} below the "
            "hurdle only because of it.",
            "lead",
        )


def unsettled_funding(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.tested
    if len(unsettled := banks[banks["addon_no_estimate"]]):
        ratios = [
            f"{bank.bank} at {number(bank.first_round_min_pct)} %"
            if bank.first_round_min_pct > 0
            else f"{bank.bank} without capital"
            for bank in unsettled.itertuples()
        ]
        reached = int(banks["no_estimate"].sum()) - len(unsettled)
        others = f" Through the spillovers that holds for {reached:,} more." if reached else ""
        yield Text(
            f"For {len(unsettled):,} of {plural(len(briefing.outcomes_by(briefing.method)), 'bank')} the "
            "funding costs do not settle, so the figure is no estimate."
            f"{others} The first round of dearer funding alone leaves {listed(ratios, 4)}.",
            "caution",
        )


def missing_funding(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.tested
    if len(banks) and not briefing.method:
        yield Text(
            "No funding add-on could be estimated, so these figures are before dearer funding.", "caution"
        )
    elif without := list(banks.loc[banks["cet1_min_after_pct"].isna(), "bank"]):
        yield Text(
            f"The funding add-on could not be computed for {listed(without, 4)}. "
            f"{'They count' if len(without) > 1 else 'It counts'} without funding costs.",
            "caution",
        )


def _other_methods(briefing: Briefing) -> Iterator[Text]:
    statuses = set(briefing.outcomes_by("macroprudential")["status"])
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
    if briefing.method != "solvency" and len(solvency := briefing.outcomes_by("solvency")):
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
