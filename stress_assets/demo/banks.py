"""The simulated banks. None of them exists."""

from typing import NamedTuple

import numpy as np


class Bank(NamedTuple):
    bank_id: str
    name: str
    country: str
    sector: str
    total_assets: float
    equity_share: float
    deposit_share: float
    wholesale_share: float
    fragility: float
    """How hard a recession hits the bank, 1 being typical."""
    traded: bool = True
    has_cds: bool = True
    failed_on: str | None = None
    prone_to_a_run: bool = False

    @property
    def group(self) -> str:
        if self.total_assets >= 500_000:
            return "large"
        return "regional" if self.total_assets >= 10_000 else "community"


NAMED = (
    Bank("ALDER", "Alder Bank", "Northland", "depository", 1_450_000, 0.070, 0.62, 0.14, 0.9),
    Bank("BIRCH", "Birch Group", "Northland", "depository", 820_000, 0.062, 0.55, 0.18, 1.2),
    Bank("CEDAR", "Cedar Savings", "Northland", "depository", 160_000, 0.090, 0.84, 0.04, 0.6, has_cds=False),
    Bank("DOGWOOD", "Dogwood Securities", "Northland", "broker_dealer", 540_000, 0.052, 0.12, 0.38, 1.5),
    Bank("ELM", "Elm Bancorp", "Southland", "depository", 610_000, 0.078, 0.72, 0.09, 1.0),
    Bank("FIR", "Fir Capital Markets", "Southland", "broker_dealer", 310_000, 0.060, 0.20, 0.33, 1.2),
    Bank("GINKGO", "Ginkgo Assurance", "Southland", "insurance", 420_000, 0.095, 0.05, 0.05, 0.8),
    Bank("HAZEL", "Hazel Mortgage Bank", "Westland", "depository", 230_000, 0.055, 0.42, 0.24, 1.6),
    Bank("IVY", "Ivy Life", "Westland", "insurance", 270_000, 0.105, 0.08, 0.03, 0.7),
    Bank(
        "JUNIPER",
        "Juniper Card Services",
        "Westland",
        "other",
        95_000,
        0.120,
        0.48,
        0.12,
        1.1,
        has_cds=False,
        failed_on="2025-11-14",
    ),
    Bank(
        "LARCH",
        "Larch Cooperative",
        "Southland",
        "depository",
        190_000,
        0.068,
        0.78,
        0.06,
        0.8,
        False,
        False,
        prone_to_a_run=True,
    ),
    Bank(
        "MAPLE", "Maple State Bank", "Westland", "depository", 120_000, 0.058, 0.50, 0.20, 1.3, False, False
    ),
)


def roster(random: np.random.Generator, count: int, with_cds: int | None) -> list[Bank]:
    """The named banks, then as many variations on the traded ones as it takes."""
    banks = list(NAMED[:count])
    for number in range(len(banks), count):
        like = NAMED[number % 10]
        banks.append(
            like._replace(
                failed_on=None,
                bank_id=f"BANK{number + 1:04d}",
                name=f"Bank {number + 1}",
                country=f"Country {number % 17 + 1}",
                total_assets=like.total_assets * random.lognormal(-2, 1),
                fragility=like.fragility * random.uniform(0.6, 1.2),
                deposit_share=like.deposit_share * random.uniform(0.85, 1.05),
            )
        )
    quoted = {bank.bank_id for bank in [bank for bank in banks if bank.has_cds][:with_cds]}
    return [bank._replace(has_cds=bank.bank_id in quoted) for bank in banks]
