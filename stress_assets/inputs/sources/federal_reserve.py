"""The Federal Reserve's stress tests: the public results, the scenarios and their history."""

import re

import pandas as pd

from stress_assets.inputs.sources.download import Delivery, Download, Inputs, identities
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
}


def _scenario(name: str) -> str:
    return "_".join(re.findall(r"\w+", name.lower().replace("supervisory", "")))


def read_results(download: Download) -> Delivery | None:
    block = download.block("dt_exercise_quarter", "id_rssd", "scenario_name")
    if not block:
        return None
    delivery = Delivery(
        "Federal Reserve stress test results", f"ratios in percent; {download.money_note('billions')}"
    )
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
    rows = delivery.keep(rows, rows["bank_id"].notna(), "for all banks together, without an RSSD id")
    rows = delivery.keep(rows, rows["cet1_start_pct"].notna(), "without a starting CET1 ratio")
    rows = delivery.keep(rows, rows[["cet1_min_pct", "rwa"]].notna().all(axis=1), "without a minimum or RWA")
    latest_last = rows.sort_values("quarter", kind="stable").index
    rssd = rows["bank_id"][latest_last]
    names = block.text("disclosure_legal_name")[latest_last]
    delivery.banks = identities(rssd, rssd=rssd, name=names, country="US", sector="depository")
    delivery.tables["stress_disclosures"] = rows
    return delivery


def _step_zero(delivery: Delivery, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """A scenario's step 0 is the history's row at its jump-off, whichever of the two files came first."""
    history = inputs("macro_history")[["quarter", *_MACRO]]
    if (own := delivery.tables.get("scenarios")) is not None:
        wanted = own[["quarter", "scenario"]].drop_duplicates()
        if not wanted["quarter"].isin(history["quarter"]).all():
            delivery.notes.append("Step 0 is missing until the Historic Domestic file is imported too.")
        else:
            delivery.notes.append("Step 0 comes from the history, beside the file's rows.")
    else:
        first_steps = inputs("scenarios").groupby(["quarter", "scenario"], as_index=False)["step"].min()
        wanted = first_steps[first_steps["step"] > 0]
    return {"scenarios": wanted.assign(step=0).merge(history, on="quarter")}


def read_scenario(download: Download) -> Delivery | None:
    block = download.block("Date", "Real GDP growth", "Unemployment rate")
    if not block:
        return None
    delivery = Delivery(
        "Federal Reserve scenario or history", "rates and growth in percent", derive=_step_zero
    )
    named_in_file = re.search(r"historic|actual|baseline|(severely.)?adverse", download.path.stem.lower())
    if "Scenario Name" in block or not named_in_file:
        names = block.text("Scenario Name")
    else:
        names = pd.Series(named_in_file[0].replace("-", " "), block.body.index)
    rows = pd.DataFrame(
        {
            "scenario": names.map(_scenario, na_action="ignore"),
            "quarter": quarters_of(block.dates("Date")),
            **{name: block.numbers(header, "percent") for name, header in _MACRO.items() if header in block},
        }
    )
    rows = delivery.keep(rows, rows[["scenario", "quarter"]].notna().all(axis=1), "without a quarter or name")
    past = rows["scenario"].str.match("actual|historic")
    if past.any():
        delivery.tables["macro_history"] = rows[past].drop(columns="scenario")
    if len(future := rows[~past]):
        jump_off = future.groupby("scenario")["quarter"].transform("min").map(lambda first: shift(first, -1))
        steps = future["quarter"].map(ordinal) - jump_off.map(ordinal)
        delivery.tables["scenarios"] = future.assign(quarter=jump_off, step=steps)
    return delivery
