"""A mobile plan to and from its tables."""

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.checking import check_known
from ...core.messages import Findings
from ...core.values import positions
from ..plans import nearest_service, plan_tables
from .instance import Instance


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> np.ndarray:
    moves = tables["Moves"]
    check_known(moves["Facility"], instance.facilities, "Facilities", "Moves", findings)
    targets = instance.territory.site_positions(moves["To"], "Moves", findings)
    findings.raise_errors()
    plan = np.full(len(instance.facilities), -1)
    plan[positions(moves["Facility"], instance.facilities)] = targets
    return plan


def write_plan(instance: Instance, plan: np.ndarray) -> Tables:
    territory, places = instance.territory, instance.places(plan)
    opened, moved = np.unique(places), instance.distance_moved(plan)
    moved = np.where(np.isinf(moved), np.nan, moved)
    moves = pd.DataFrame(
        {
            "Facility": instance.facilities,
            "From": territory.sites[instance.origin],
            "To": territory.sites[places],
            territory.distances.column: moved,
            "Moving cost": instance.move_cost * moved,
        }
    )
    return {"Moves": moves, **plan_tables(territory, opened, nearest_service(territory, opened))}
