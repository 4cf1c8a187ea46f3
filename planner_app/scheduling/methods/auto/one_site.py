"""A dominance rule: a project whose work and units can all be at one site is best done there.

Moving every activity of any plan to that site keeps its times and units, and only removes trips.
So the shortest plan, and every bound, of the project on that site alone holds for the whole.
"""

from dataclasses import replace

import numpy as np

from ...project import MOBILE
from ..model import Model


def dominant_site(model: Model) -> int | None:
    instance = model.instance
    if len(instance.sites) == 1:
        return None
    needed = instance.needs.any(axis=0)
    has_all = (instance.fixed_units + instance.mobile_units == instance.capacity)[:, needed]
    sites = np.flatnonzero(instance.possible.all(axis=0) & has_all.all(axis=1))
    return int(sites[0]) if len(sites) else None


def on_one_site(model: Model, site: int) -> Model:
    instance = replace(
        model.instance,
        sites=(model.instance.sites[site],),
        transport=np.zeros((1, 1)),
        allowed=np.ones((model.count, 1), bool),
        homes=tuple(np.full_like(homes, MOBILE) for homes in model.instance.homes),
    )
    none = np.zeros((1, 1), np.int64)
    return replace(model, instance=instance, transport=none, trip=none)
