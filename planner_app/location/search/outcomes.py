"""What methods of several problems tell the user when there is no plan."""

import math
from typing import Any

import numpy as np

from ...core.case import SETTINGS
from ...core.messages import Message
from ...core.result import Outcome
from ...core.text import counted, listed
from ..territory import Territory


def out_of_reach(count: int) -> Outcome[Any]:
    text = (
        f"No choice of {counted(count, 'site')} reaches every client over the pairs in Links. "
        "Raise Open, add links, or loosen Status and Regions."
    )
    return Outcome(None, infeasible=True, messages=(Message(text, table=SETTINGS, column="Open"),))


def rounded_up(limit: float) -> float:
    """A limit to four digits or two decimals, whichever is finer, that is no less than this one."""
    decimals = max(2, 3 - math.floor(math.log10(limit)))
    nearest = round(float(limit), decimals)
    return nearest if nearest >= limit else max(round(nearest + 10.0**-decimals, decimals), limit)


def limit_text(territory: Territory, limit: float) -> str:
    return f"{limit:,.12g} {territory.unit}".strip()


def named_clients(territory: Territory, among: np.ndarray, weight: np.ndarray) -> str:
    """The clients in a mask, heaviest first, for a message."""
    clients = np.flatnonzero(among)
    names = territory.clients[clients[np.argsort(-weight[clients], kind="stable")]]
    return listed(f'"{name}"' for name in names)
