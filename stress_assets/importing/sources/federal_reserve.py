"""The Federal Reserve's stress tests: the public results, the scenarios and their history."""

import re
from contextlib import suppress
from functools import partial

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources.download import Delivery, Download, Inputs, Series, identities
from stress_assets.tables.frames import quarters_of
from stress_assets.text.quarters import ordinal, shift

_RATIOS = {"cet1_start_pct": "actual", "cet1_min_pct": "min", "cet1_end_pct": "end"}
_RWA = ("rwa_standardized_appr_actual_amt", "rwa_general_appr_actual_amt")
_MACRO = {
    "real_gdp_growth_pct": "Real GDP growth",
    "nominal_gdp_growth_pct": "Nominal GDP growth",
    "unemployment_pct": "Unemployment rate",
    "rate_3m_pct": "3-month Treasury rate",
    "rate_5y_pct": "5-year Treasury yield",
    "rate_10y_pct": "10-year Treasury yield",
    "bond_yield_pct": "BBB corporate yield",
    "market_index": "Dow Jones Total Stock Market Index (Level)",
    "house_price_index": "House Price Index (Level)",
    "cre_price_index": "Commercial Real Estate Price Index (Level)",
}
_LOSS_RATES = {
    "loss_rate_pct": "loss_total_loan_rate",
    "loss_rate_first_lien_pct": "loss_dom_first_mtg_rate",
    "loss_rate_junior_lien_pct": "loss_dom_jr_lien_heloc_rate",
    "loss_rate_business_pct": "loss_comml_ind_loan_rate",
    "loss_rate_cre_pct": "loss_dom_cre_loan_rate",
    "loss_rate_cards_pct": "loss_credit_card_loan_rate",
    "loss_rate_other_consumer_pct": "loss_other_consumer_loan_rate",
    "loss_rate_other_pct": "loss_other_loan_rate",
}
_FLOWS = {
    "pre_provision_revenue": ("revenue_preprovision_net_amt",),
    "market_losses": ("loss_securities_amt", "loss_trading_counterparty_amt", "loss_other_amt"),
}


_STEPS = 13
_IN_FILE_NAME = re.compile(r"historic|actual|baseline|(alternative.?)?severe(ly.?adverse)?|adverse")


def _scenario(name: str) -> str:
    spaced = re.sub(r"(severely|alternative)", r"\1 ", name.lower().replace("supervisory", ""))
    return "_".join(re.findall(r"[^\W_]+", spaced))


def read_results(download: Download) -> Delivery | None:
    block = download.block("dt_exercise_quarter", "id_rssd", "scenario_name")
    if not block:
        return None
    if block.first_of("common_equity_tier1_min_adj_rat", "common_equity_tier1_min_orig_rat"):
        raise InputError(
            "It has the results of CCAR, which follow each bank's planned payouts and give no risk-weighted "
            "assets. Those are not read. Import the same year's DFAST results, public_results_DFAST_YEAR.csv."
        )
    delivery = Delivery("Federal Reserve stress test results", "ratios in percent")
    rwa = pd.DataFrame({name: block.numbers(name) for name in _RWA if name in block or name == _RWA[0]})
    rows = pd.DataFrame(
        {
            "quarter": quarters_of(block.dates("dt_exercise_quarter", "mdy")),
            "scenario": block.text("scenario_name").map(_scenario, na_action="ignore"),
            "bank_id": block.digits("id_rssd"),
            **{
                name: block.numbers(f"common_equity_tier1_{when}_rat", "percent")
                for name, when in _RATIOS.items()
            },
            "rwa": download.money(rwa.bfill(axis=1).iloc[:, 0], "billions"),
        }
    )
    for name, header in _LOSS_RATES.items():
        rows[name] = block.numbers(header, "percent") if header in block else float("nan")
    for name, headers in _FLOWS.items():
        if all(header in block for header in headers):
            total = pd.concat([block.numbers(header) for header in headers], axis=1).sum(axis=1, min_count=1)
            rows[name] = download.money(total.round(9), "billions")
    rows = delivery.keep(rows, rows["bank_id"].notna(), "for all banks together, without an RSSD id")
    rows = delivery.keep(rows, rows["cet1_start_pct"].notna(), "without a starting CET1 ratio")
    rows = delivery.keep(rows, rows[["cet1_min_pct", "rwa"]].notna().all(axis=1), "without a minimum or RWA")
    latest_last = rows.sort_values("quarter", kind="stable").index
    rssd = rows["bank_id"][latest_last]
    names = block.text("disclosure_legal_name")[latest_last]
    delivery.banks = identities(rssd, rssd=rssd, name=names, country="US", sector="depository")
    delivery.tables["stress_disclosures"] = rows
    delivery.series["stress_disclosures", ""] = Series(
        currency=download.decide("currency", "USD", "as this source gives it")
    )
    return delivery


def _macro_rows(download: Download) -> pd.DataFrame | None:
    """The file's rows, each with its scenario. The history's is `actual`."""
    block = download.block("Date", "Real GDP growth", "Unemployment rate")
    if not block:
        return None
    macro = {name: block.numbers(header, "percent") for name, header in _MACRO.items() if header in block}
    rows = pd.DataFrame({"quarter": quarters_of(block.dates("Date")), **macro}).dropna(subset="quarter")
    if "Scenario Name" in block:
        rows["scenario"] = block.text("Scenario Name").map(_scenario, na_action="ignore")
    elif named := _IN_FILE_NAME.search(download.path.stem.lower()):
        rows["scenario"] = _scenario(named[0])
    elif download.options.scenario:
        rows["scenario"] = download.decide("scenario", None, "")
    else:
        choices = "\n".join(
            download.command(scenario=name) for name in ("baseline", "adverse", "severely_adverse", "actual")
        )
        raise InputError(
            f"Neither a column Scenario Name nor its own name says which scenario it is. Say "
            f"which:\n{choices}"
        )
    rows = rows.dropna(subset="scenario")
    past = rows["scenario"].str.match("actual|historic")
    if past.all():
        return rows.assign(scenario="actual")
    # Until 2016 a scenario's file ran on from the history, under the same name.
    first, last = rows.loc[~past, "quarter"].agg(["min", "max"])
    runs_on = ordinal(last) - ordinal(first) > 2 * _STEPS
    evidence = f"{_STEPS} quarters before its end" if runs_on else "the quarter before its first"
    jump_off = download.decide("jump_off", shift(last, -_STEPS) if runs_on else shift(first, -1), evidence)
    names = rows.loc[~past, "scenario"].unique()
    if len(names) == 1:
        rows["scenario"] = download.decide("scenario", names[0], "as the file says")
    return rows.assign(
        scenario=rows["scenario"].mask(past | (rows["quarter"] <= jump_off), "actual"), jump_off=jump_off
    )


def _step_zero(histories: list[pd.DataFrame], delivery: Delivery, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """A scenario's step 0 is the last row of the history that was published with it, whichever of the two
    files came first. Later histories revise that quarter, so they serve only for lack of that one."""
    stored, held = inputs("macro_history")[["quarter", *_MACRO]], inputs("scenarios")
    starts = held.groupby(["quarter", "scenario"], as_index=False)["step"].min()
    own = delivery.tables.get("scenarios", starts[:0])[["quarter", "scenario"]].drop_duplicates()
    published = pd.concat(
        [stored[:0], *(each[each["quarter"] == each["quarter"].max()] for each in histories)]
    )
    exact = starts[["quarter", "scenario"]].merge(published.drop_duplicates("quarter"), on="quarter")
    open_ = starts.loc[
        (starts["step"] > 0) & ~starts["quarter"].isin(exact["quarter"]), ["quarter", "scenario"]
    ]
    if "scenarios" in delivery.tables:
        exact, open_ = exact.merge(own), open_.merge(own)
    later = open_.merge(stored, on="quarter")
    if len(later) and later["quarter"].min() < stored["quarter"].max():
        delivery.notes.append(
            f"Step 0 of {later['quarter'].min()} comes from a later history, which may have revised it. "
            "Import the Historic Domestic file that was published with the scenario."
        )
    if len(own) and len(later) < len(open_):
        delivery.notes.append("Step 0 is missing until the Historic Domestic file is imported too.")
    return {"scenarios": pd.concat([exact, later]).assign(step=0)}


def read_scenario(download: Download) -> Delivery | None:
    if download.block("Date", "Euro area real GDP growth") and not download.block(
        "Date", "Unemployment rate"
    ):
        delivery = Delivery("Federal Reserve international scenario or history", "")
        delivery.pass_over(download.path.name, "no result uses the international variables")
        download.blocks.clear()
        return delivery
    rows = _macro_rows(download)
    if rows is None:
        return None
    histories = []
    for companion in download.companions:
        with suppress(InputError):
            if (own := _macro_rows(companion.afresh())) is not None:
                histories.append(
                    own[own["scenario"] == "actual"].drop(columns=["scenario", "jump_off"], errors="ignore")
                )
    delivery = Delivery(
        "Federal Reserve scenario or history",
        "rates and growth in percent",
        derive=partial(_step_zero, histories),
    )
    past = rows["scenario"] == "actual"
    if past.any():
        delivery.tables["macro_history"] = rows[past].drop(columns="scenario")
    if len(future := rows[~past]):
        steps = future["quarter"].map(ordinal) - future["jump_off"].map(ordinal)
        delivery.tables["scenarios"] = future.assign(quarter=future["jump_off"], step=steps)
    delivery.is_vintage = True
    return delivery
