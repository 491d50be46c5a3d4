"""CDS quotes from any vendor: each bank keeps one kind of contract, and each tenor one series."""

import pandas as pd

from stress_assets.importing.sources.download import Delivery, Download, Series
from stress_assets.importing.sources.labels import Contract
from stress_assets.importing.sources.options import SPREAD_UNITS
from stress_assets.inputs.reading.numbers import scaled
from stress_assets.text.wording import listed

_PREFERRED = {"senior": 0, "non-preferred": 2, "subordinated": 3}
"""A contract that does not state its seniority comes second."""


def quotes_of(contract: Contract, name: str, days: pd.Series, spreads: pd.Series) -> pd.DataFrame:
    """A column of spreads as the rows that `deliver` takes. `name` tells it from the bank's others."""
    terms = {"bank_id": contract.bank, "series": name, **contract._asdict()}
    return pd.DataFrame({"date": days, "spread_bp": spreads, **terms}).drop(columns="bank")


def _years(tenor: float) -> str:
    return "1 year" if tenor == 1 else f"{tenor:g} years"


def _settle(download: Download, delivery: Delivery, quotes: pd.DataFrame, term: str) -> pd.DataFrame:
    """The flag picks among several that the file states, and otherwise overrides it."""
    stated = sorted(quotes[term].dropna().unique())
    shown = listed([_years(each) if term == "tenor" else each for each in stated], 12)
    unstated = {"tenor": "taken as 5 years"}.get(term, "left open") + " where the file does not say"
    if stated:
        download.decide(term, shown, "as the file says")
    if quotes[term].isna().any():
        download.decide(term, None, unstated)
    if not (given := getattr(download.options, term)):
        return quotes
    if given in stated and len(stated) > 1:
        other = quotes[term].notna() & (quotes[term] != given)
        for name in quotes.loc[other, "series"].unique():
            delivery.pass_over(name, f"another {term} than --{term} asks for")
        quotes = quotes[~other]
    return quotes.assign(**{term: given})


def deliver(download: Download, delivery: Delivery, quotes: pd.DataFrame, unit: str = "bp") -> Delivery:
    for name in set(quotes["series"]) - set(quotes.dropna(subset="spread_bp")["series"]):
        delivery.pass_over(name, "no quotes")
    quotes = quotes.dropna(subset="spread_bp").reset_index(drop=True)
    quotes["spread_bp"] = scaled(quotes["spread_bp"], SPREAD_UNITS[download.unit(SPREAD_UNITS, unit)])
    quotes = delivery.keep(quotes, quotes["spread_bp"] != 0, "of zeros, which stand for no value")
    for term in ("tenor", "seniority", "currency"):
        quotes = _settle(download, delivery, quotes, term)
    quotes = quotes.fillna({"tenor": 5.0, "seniority": "", "currency": ""}).astype({"tenor": float})
    kind = ["bank_id", "seniority", "currency"]
    series = quotes.groupby([*kind, "tenor", "series"], sort=False).size().reset_index(name="quotes")
    series["rank"] = series["seniority"].map(_PREFERRED).fillna(1)
    series["unused"] = ~(series["tenor"] == 5).groupby([series[name] for name in kind]).transform("any")
    series["of_kind"] = series.groupby(kind)["quotes"].transform("sum")
    ranked = series.sort_values(["unused", "rank", "of_kind", "quotes"], ascending=[True, True, False, False])
    best = ranked.drop_duplicates("bank_id")[kind]
    taken = ranked.merge(best).drop_duplicates(["bank_id", "tenor"])
    for name in series.loc[~series["series"].isin(taken["series"]), "series"]:
        delivery.pass_over(name, "the bank has a more senior or more quoted series, and two cannot be mixed")
    for bank, seniority, currency in best.to_numpy():
        delivery.series["cds_spreads", bank] = Series(
            f"{seniority} spreads" if seniority else None, currency or None, seniority not in ("", "senior")
        )
    for seniority, banks in best[~best["seniority"].isin(["", "senior"])].groupby("seniority")["bank_id"]:
        delivery.notes.append(
            f"The quotes of {listed(list(banks), 20)} are {seniority}, and so wider than senior ones."
        )
    rows = quotes.merge(taken[[*kind, "tenor", "series"]]).rename(columns={"tenor": "tenor_years"})
    delivery.tables["cds_spreads"] = rows[["date", "bank_id", "tenor_years", "spread_bp"]]
    return delivery
