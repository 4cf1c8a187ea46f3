"""What differs between two plans of a front."""

from dataclasses import dataclass

import numpy as np

from ...capacitated.plan import Plan


@dataclass(frozen=True, eq=False)
class Changes:
    opened: np.ndarray
    closed: np.ndarray
    moved: np.ndarray  # clients whose sites are not the same


def changes(old: Plan, new: Plan) -> Changes:
    span = 1 + max(old.site.max(initial=0), new.site.max(initial=0))
    differing = np.setxor1d(old.client * span + old.site, new.client * span + new.site)
    return Changes(
        np.setdiff1d(new.opened, old.opened),
        np.setdiff1d(old.opened, new.opened),
        np.unique(differing // span),
    )
