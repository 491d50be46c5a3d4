"""A page for each bank, as data that the report's script lays out when the page is opened."""

from typing import Any

import pandas as pd

from stress_assets.report import charts
from stress_assets.report.attention import attention_list, featured_banks
from stress_assets.report.briefing import MEASURES, Briefing
from stress_assets.report.outcomes import PARTS
from stress_assets.report.parts import number, sentences
from stress_assets.report.sections import loan_classes
from stress_assets.text.quarters import last_day
from stress_assets.text.wording import words

_HISTORIES = {"naive": charts.BLUE, "merton": charts.VERMILION, "inverse_volatility": charts.GREEN}
_SOURCES = {
    "projection": "The path is the supervisor's or the bank's projection.",
    "disclosure": "The path is drawn through the disclosed start and minimum.",
    "loan_classes": "The path is modelled by loan class, and no supervisor's result.",
    "top_down": "The path is from the top-down model, which is much milder than a supervisor's.",
}
_LOWEST = "Lowest CET1 in the stress test, %"
Pages = dict[str, dict[str, Any]]


def _histories(briefing: Briefing, pages: Pages) -> dict[str, Any]:
    """Gives the figure that all banks share, into whose first traces a bank's own values go."""
    ends = briefing.quarter_ends.dropna(subset="distance")
    shown, quarters = (
        [name for name in _HISTORIES if name in set(ends["measure"])][:2],
        sorted(set(ends["quarter"])),
    )
    days, own, medians = [last_day(each).isoformat() for each in quarters], [], []
    for name in shown:
        wide = ends[ends["measure"] == name].pivot(index="bank_id", columns="quarter", values="distance")
        wide = wide.reindex(index=ends["bank_id"].unique(), columns=quarters).round(3)
        own.append(charts.line(MEASURES[name], days, [], _HISTORIES[name], mode="lines+markers"))
        medians.append(
            charts.line(f"{MEASURES[name]}, median bank", days, wide.median(), _HISTORIES[name], "dot")
        )
        for bank, values in zip(
            wide.index, wide.astype(object).where(wide.notna(), None).to_numpy().tolist(), strict=True
        ):
            if bank in pages:
                pages[bank].setdefault("history", []).append(values)
    return charts.figure([*own, *medians], charts.axis(), charts.axis("Distance at the quarter's end"))


def _peers(briefing: Briefing, pages: Pages) -> None:
    ends, watched = briefing.quarter_ends, briefing.watch_list.set_index("bank_id")
    now = ends[
        (ends["quarter"] == briefing.quarter)
        & ~ends["bank_id"].isin(watched.index[watched["status"] == "failed"])
    ]
    distances, tested = (
        now.pivot(index="bank_id", columns="measure", values="distance"),
        briefing.headline.set_index("bank_id"),
    )
    # Each with its digits, and whether a low value is weak.
    figures = {
        f"{MEASURES[name]} distance": (distances[name], 2, True) for name in _HISTORIES if name in distances
    }
    figures |= {
        "CDS, bp": (now.groupby("bank_id")["cds_bp"].first(), 0, False),
        "SRISK, % of assets": (watched["srisk_pct"], 1, False),
        "Marked equity, % of uninsured deposits": (watched["marked_pct"], 1, True),
        "Capital after a deposit run, % of assets": (watched["capital_after_pct"], 1, True),
        "Failure score": (watched["score_pct"], 2, False),
        "Lowest Tier 1 over assets in the stress test, %": (
            briefing.leverage.set_index("bank_id")["lowest_pct"],
            1,
            True,
        ),
        "CET1 at the jump-off, %": (tested["cet1_start_pct"], 1, True),
        _LOWEST: (tested["lowest_pct"], 1, True),
    }
    for label, (values, digits, low_is_weak) in figures.items():
        known = values.dropna()
        ranks, median = known.rank(method="min", ascending=low_is_weak), number(known.median(), digits)
        for bank in known.index.intersection(list(pages)):
            value, rank = known[bank], ranks[bank]
            shown = tested["shown"][bank] if label == _LOWEST else number(value, digits)
            pages[bank].setdefault("peers", []).append([label, shown, median, f"{rank:.0f} of {len(known)}"])


def _bridges(briefing: Briefing, pages: Pages) -> None:
    """Each ends at the bank's leading figure. A modelled path shows its flows in place of the scenario."""
    modelled = loan_classes.modelled(briefing)
    if len(modelled):
        modelled = modelled[modelled["bank_id"].isin(list(pages))]
        flows = loan_classes.flows_so_far(
            modelled[modelled["basis"] == briefing.study.settings.loan_classes.basis]
        )
    for bank in briefing.tested[briefing.tested["bank_id"].isin(list(pages))].to_dict("records"):
        amounts = {"Start": bank["cet1_start_pct"]} | {label: bank[name] for name, label in PARTS.items()}
        source = _SOURCES[bank["source"]]
        if bank["source"] == "loan_classes":
            del amounts["Start"], amounts["Scenario"]
            amounts = flows.loc[bank["bank"], bank["lowest_step"]].to_dict() | amounts
            source += f" Its filing is of {bank['filed_on']:%Y-%m-%d}."
        end = (
            bank["shown"].replace("exhausted", "Exhausted") if pd.notna(bank["exhausted_step"]) else "Lowest"
        )
        trace = charts.waterfall(pd.Series(amounts).dropna(), end)
        addon = f", with the {words(bank['method'])} add-on" if pd.notna(bank["cet1_min_after_pct"]) else ""
        pages[bank["bank_id"]]["bridge"] = {name: trace[name] for name in ("x", "y", "measure", "text")}
        pages[bank["bank_id"]]["caption"] = sentences(
            f"The {words(bank['scenario'])} scenario from {bank['quarter']}{addon}.",
            source,
            f"Note: {'; '.join(bank['notes'])}." if bank["notes"] else None,
        )


def _notes(briefing: Briefing, pages: Pages) -> None:
    reasons, watched = attention_list(briefing)["reasons"], briefing.watch_list.set_index("bank_id")["note"]
    for bank, page in pages.items():
        page["note"] = reasons.get(bank) or watched.get(bank, "")
    for row in briefing.findings[briefing.findings["bank_id"].isin(list(pages))].itertuples():
        pages[row.bank_id]["findings"].append(f"{row.date:%Y-%m-%d}, {row.status}: {row.cause} {row.remedy}")


def bank_pages(briefing: Briefing) -> dict[str, Any]:
    featured = featured_banks(briefing)
    pages: Pages = {bank: {"id": bank, "name": briefing.names[bank], "findings": []} for bank in featured}
    history = _histories(briefing, pages)
    for fill in (_peers, _bridges, _notes):
        fill(briefing, pages)
    style = charts.waterfall(pd.Series({"Start": 0.0}), "Lowest")
    bridge = charts.figure([style], charts.axis(), charts.axis("CET1 ratio, %"), showlegend=False)
    return {
        "banks": list(pages.values()),
        "others": briefing.names.drop(featured).to_dict(),
        "history": history,
        "bridge": bridge,
    }
