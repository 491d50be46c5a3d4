"""Made-up insured banks, as the FDIC would give their filings."""

from stress_assets.fetching.publishers.fdic import financial_fields
from stress_assets.text.quarters import last_day

_OF_ASSETS = {
    **{"ASSET": 1, "EQ": 0.1, "EQTOT": 0.1, "LIAB": 0.9, "DEP": 0.8, "DEPUNA": 0.3, "DEPUNINS": 0.25},
    **{"RBCT1C": 0.09, "RBCT1J": 0.09, "RWAJ": 0.75, "CHBAL": 0.08, "BRO": 0.02, "INTAN": 0.01},
    **{"SC": 0.25, "SCHA": 0.1, "SCHF": 0.09, "SCAA": 0.16, "SCAF": 0.15, "SCNM1T3": 0.1, "SCPTOV15": 0.15},
    **{"LNLSGR": 0.6, "LNATRES": 0.008, "NCLNLS": 0.004, "LNRERSFM": 0.2, "LNCI": 0.15, "LNRENRES": 0.15},
    **{"LNRECONS": 0.03, "LNCON": 0.05, "LNRS5T15": 0.2, "LNOT3LES": 0.25, "LNOT3T5": 0.15},
}
_OF_ASSETS_A_QUARTER = {
    **{"INTINC": 0.01, "EINTEXP": 0.002, "NIM": 0.008, "NONII": 0.002, "NONIX": 0.006, "NETINC": 0.003},
    **{"EQCDIVC": 0.001, "NTLNLS": 0.0003, "NTCI": 0.0002, "NTCON": 0.0001},
}


def filing(cert, quarter, **fields):
    """Of a bank with a billion dollars of assets for each unit of its certificate number."""
    assets = 1_000_000 * cert
    amounts = {name: round(share * assets) for name, share in _OF_ASSETS.items()}
    amounts |= {name: round(share * assets * int(quarter[5])) for name, share in _OF_ASSETS_A_QUARTER.items()}
    who = {"CERT": cert, "RSSDID": 1000 + cert, "NAME": f"BANK {cert}", "STALP": "OR" if cert % 2 else "NY"}
    day = {"REPDTE": f"{last_day(quarter):%Y%m%d}"}
    return dict.fromkeys(financial_fields(), 0) | amounts | who | day | fields
