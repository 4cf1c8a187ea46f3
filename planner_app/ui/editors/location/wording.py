"""Phrases that the map's panels and all its views share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.text import amount_text, number_text
from ....location.geometry.units import LENGTH
from ....location.roads.tables import LIMITS
from ....location.territory import Territory


def length_text(territory: Territory, distance: float) -> str:
    return amount_text(distance, territory.unit)


def demand_text(demand: float) -> str:
    """For a list, in which decimals would make a smaller amount look the larger."""
    return number_text(round(demand) if demand >= 100 else demand)


def units_of(territory: Territory, settings: Mapping[str, Any]) -> dict[str, str]:
    """By setting and by column of a plan's tables. A setting that names its own unit has none."""
    unit, distances = territory.unit, territory.distances
    if not unit:
        return {}
    trips = distances.column, f"Average {distances.word}", f"Longest {distances.word}"
    units = dict.fromkeys((*LIMITS, "Least distance", "Best radius", *trips), unit)
    if territory.coordinates.geographic:
        units["Speed"] = f"{LENGTH.unit(settings.get('Distance unit')) or 'km'}/h"
    return {name: text for name, text in units.items() if not isinstance(settings.get(name), str)}


def capacity_text(capacity: float, load: float | None) -> str:
    """A site that is not open has no `load`."""
    if load is None or np.isinf(capacity):
        return f"Capacity {number_text(capacity)}"
    spare = round(capacity - load, 9)
    left = f"{number_text(abs(spare))} {'spare' if spare >= 0 else 'too much'}"
    return f"Load {number_text(load)} of {number_text(capacity)}, {left}"


def signed_text(amount: float) -> str:
    return f"{'+' if amount >= 0 else '−'}{number_text(abs(amount))}"


def effect_text(is_open: bool, figure: str, by_opening: float) -> str:
    """What closing an open site, or opening a closed one, would do to a figure."""
    if is_open:
        return f"If closed: {figure} {signed_text(-by_opening)}"
    return f"If opened: {figure} {signed_text(by_opening)}"
