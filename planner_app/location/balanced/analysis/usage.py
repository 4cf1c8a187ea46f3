"""Access and utilisation, for everyone and for rural and urban apart."""

import numpy as np
import pandas as pd

from ..instance import Instance
from ..placing import brought_loads, site_loads
from ..plan import Plan

ACCESS, AVERAGE, SPREAD = "People with access", "Average utilisation", "Utilisation spread"
LOWEST, HIGHEST = "Lowest utilisation", "Highest utilisation"

_BANDS = 10


def utilisation(instance: Instance, plan: Plan) -> np.ndarray:
    """By site; NaN for one that is not open."""
    load = site_loads(instance, plan.site_of, brought_loads(instance, plan.site_of))
    is_open = np.isin(np.arange(len(load)), plan.opened)
    return np.where(is_open, load / instance.territory.capacity, np.nan)


def _groups(instance: Instance, plan: Plan) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Each group's clients, and the utilisation of its open sites. A site is urban if most of its
    load is. A case with one kind of client has only the group of all."""
    urban, use = instance.urban, utilisation(instance, plan)[plan.opened]
    groups = {"All": (np.ones(len(urban), bool), use)}
    if urban.any() and not urban.all():
        leaning = np.where(urban, 1, -1) * brought_loads(instance, plan.site_of)
        urban_site = site_loads(instance, plan.site_of, leaning)[plan.opened] > 0
        groups |= {"Rural": (~urban, use[~urban_site]), "Urban": (urban, use[urban_site])}
    return groups


def usage(instance: Instance, plan: Plan) -> pd.DataFrame:
    """A row for each group. Shares are fractions, and the spread is a standard deviation."""
    brought, demand = brought_loads(instance, plan.site_of), instance.territory.demand
    rows = {}
    for group, (clients, use) in _groups(instance, plan).items():
        known = use if len(use) else np.full(1, np.nan)
        rows[group] = {
            "Open sites": len(use),
            ACCESS: brought[clients].sum() / (demand[clients].sum() or 1),
            AVERAGE: known.mean(),
            SPREAD: known.std(),
            LOWEST: known.min(),
            HIGHEST: known.max(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def utilisation_bands(instance: Instance, plan: Plan) -> pd.DataFrame:
    """How many open sites of each group fall in each tenth. The last takes any that are over."""
    counts = {
        group: np.bincount(np.minimum(use * _BANDS, _BANDS - 1).astype(int), minlength=_BANDS)
        for group, (_, use) in _groups(instance, plan).items()
    }
    width = 100 // _BANDS
    return pd.DataFrame(counts, [f"{low} to {low + width} %" for low in range(0, 100, width)])
