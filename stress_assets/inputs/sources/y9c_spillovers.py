"""What FR Y-9C tells of a bank's holdings, its requirement and its claims on other banks."""

import pandas as pd

from stress_assets.inputs.sources.download import Download
from stress_assets.inputs.sources.us_filings import Code

_SECURITIES = {
    "treasuries": ("0211", "1287", "BHCM3531"),
    "agency_debt": ("HT50", "HT53", "BHCM3532"),
    "municipal_bonds": ("8496", "8499", "BHCM3533"),
    "agency_mbs": ("G300 G304 G312 G316 K142 K150", "G303 G307 G315 G319 K145 K153", "G379 G380 K197"),
    "private_mbs": ("G308 G320 K146 K154", "G311 G323 K149 K157", "G381 K198"),
    "asset_backed": ("C026 HT58", "C027 HT61", "HT62"),
    "other_bonds": ("1737 1742", "1741 1746", "G386"),
    "equities_and_other_trading": ("", "", "JA22 BHCM3541"),
}
"""Held to maturity, available for sale, and trading. A code of four characters is BHCK's."""
_MORTGAGES = {
    "residential_mortgages": "BHDM1797 BHDM5367 BHDM5368",
    "commercial_mortgages": "F158 F159 BHDM1460 F160 F161",
}
_LOANS = {
    "business_loans": "1763 1764 KX56",
    "consumer_loans": "B538 B539 K137 K207",
    "leases": "F162 F163 KX58",
}
_LIQUID = {"cash": "0081 0395 0397", "reverse_repos": "BHDMB987 B989"}
_MINIMUM_PCT, _LEAST_BUFFER_PCT = 4.5, 2.5


def _total(code: Code, codes: str) -> pd.Series:
    return sum(
        (code(each if len(each) > 4 else f"BHCK{each}").fillna(0) for each in codes.split()),
        0 * code("BHCK2170"),
    )


def _holdings(download: Download, keys: pd.DataFrame, code: Code) -> pd.DataFrame:
    def totals(classes: dict[str, str]) -> dict[str, pd.Series]:
        return {name: _total(code, codes) for name, codes in classes.items()}

    mortgages = totals(_MORTGAGES)
    loans = mortgages | {"other_mortgages": _total(code, "1410") - sum(mortgages.values())} | totals(_LOANS)
    loans["other_loans"] = _total(code, "2122") - sum(loans.values())
    amounts = totals({name: " ".join(codes) for name, codes in _SECURITIES.items()}) | loans | totals(_LIQUID)
    amounts["other_assets"] = _total(code, "2170") - sum(amounts.values())
    # A bank may keep its unrealised gains and losses out of CET1.
    in_cet1 = code("BHCAP838") != 1
    marked = {
        name: _total(code, trading) + in_cet1 * _total(code, for_sale)
        for name, (_, for_sale, trading) in _SECURITIES.items()
    }
    parts = [
        keys.assign(
            asset_class=name,
            amount=download.money(amount, "thousands"),
            fair_value_amount=download.money(marked.get(name, 0 * amount), "thousands"),
        )[amount > 0]
        for name, amount in amounts.items()
    ]
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def tables(download: Download, keys: pd.DataFrame, code: Code) -> dict[str, pd.DataFrame]:
    """The securities have had these codes since 2018, and the buffers since 2020."""
    if code("BHCKHT50").isna().all():
        return {}
    uncovered = (_total(code, "G418") - _total(code, "G458")).clip(lower=0)
    claims = (_total(code, "D957 1292 1296 BHDMB987") - _total(code, "D958") + uncovered).clip(lower=0)
    found = {
        "asset_holdings": _holdings(download, keys, code),
        "interbank_totals": keys.assign(interbank_assets=download.money(claims, "thousands")),
    }
    if code("BHCALE85").notna().any():
        required = (
            _MINIMUM_PCT + code("BHCALE85").clip(lower=_LEAST_BUFFER_PCT) + _total(code, "BHCALE86 BHCALE87")
        )
        found["capital_requirements"] = keys.assign(cet1_requirement_pct=required.round(6)).dropna()
    return found
