"""Severity: what a scenario eventually costs an average bank, in percent of its RWA."""

from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Floats
from stress_assets.models.stress_test.economies import Economy
from stress_assets.models.top_down.settings import LAST_STEP, TopDownSettings

GDP = "real_gdp_growth_pct"
_REPLACEABLE = ("unemployment_pct", "house_price_index")


class Drivers(NamedTuple):
    """By multiple, bank and step, from step 1. None is below 0."""

    gdp_shortfall: Floats
    unemployment_rise: Floats
    property_fall: Floats


def _known(economy: Economy, name: str) -> Floats | None:
    values = economy[name][:, None, : LAST_STEP + 1]
    return None if np.isnan(values).any() else values


def lacks(economy: Economy) -> str | None:
    """Why the model cannot use the scenario."""
    blank = np.isnan(economy[GDP][0, 1 : LAST_STEP + 1])
    return (
        f"{GDP} at step {blank.argmax() + 1 if blank.size else 1}" if blank.any() or not blank.size else None
    )


def replaced(economy: Economy) -> str | None:
    """The series that follow GDP, since the scenario lacks them at some step."""
    return ", ".join(name for name in _REPLACEABLE if _known(economy, name) is None) or None


def _fall(index: Floats) -> Floats:
    return 100 * np.log(index[..., :1] / index[..., 1:])


def drivers(economy: Economy, cre_share: Floats, settings: TopDownSettings) -> Drivers:
    growth = economy[GDP][:, None, 1 : LAST_STEP + 1]
    shortfall = 25 * np.log((100 + settings.trend_growth_pct) / (100 + growth)).cumsum(axis=-1)
    gdp = np.maximum(shortfall, 0)
    unemployment, house, commercial = (_known(economy, name) for name in (*_REPLACEABLE, "cre_price_index"))
    rise = (
        settings.unemployment_per_gdp * gdp
        if unemployment is None
        else unemployment[..., 1:] - unemployment[..., :1]
    )
    fall = settings.property_per_gdp * gdp if house is None else _fall(house)
    if house is not None and commercial is not None:
        fall = fall + cre_share[:, None] * (_fall(commercial) - fall)
    return Drivers(gdp, np.maximum(rise, 0), np.maximum(fall, 0))


def severity(found: Drivers, settings: TopDownSettings) -> Floats:
    """S."""
    of_all_banks = (
        settings.gdp_weight * found.gdp_shortfall + settings.unemployment_weight * found.unemployment_rise
    )
    return of_all_banks + settings.property_weight * found.property_fall


def booked(eventual: Floats, settings: TopDownSettings) -> Floats:
    """C, the losses that are booked by each step."""
    so_far, found = np.zeros(eventual.shape[:-1]), np.empty_like(eventual)
    for step in range(eventual.shape[-1]):
        so_far = found[..., step] = so_far + settings.booking_speed * np.maximum(
            eventual[..., step] - so_far, 0
        )
    return found


def adversity(eventual: Floats, settings: TopDownSettings) -> Floats:
    """x, between 0 and 1."""
    highest = eventual.max(axis=-1, keepdims=True)
    return np.clip((highest - settings.mild_severity) / settings.adverse_span, 0, 1)
