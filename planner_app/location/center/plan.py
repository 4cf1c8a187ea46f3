"""A center plan to and from its tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.control import Control
from ...core.messages import Findings
from ...core.text import counted
from ..plans import nearest_service, plan_tables, read_open, with_columns
from .instance import Instance
from .nesting import Plan
from .tables import OPEN_BY_PERIOD

_SECONDS_FOR_BEST_RADII = 10.0


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    rows, periods = tables["Open"], len(instance.counts)
    first = OPEN_BY_PERIOD.filled(rows, "Period").to_numpy()
    last = rows["Last period"].fillna(periods).clip(upper=periods).to_numpy()
    late = f"Open lists only {counted(periods, 'period')}. Lower Period, or add to Open."
    findings.each(first > periods, lambda _: late, "Open", "Period")
    crossed = "Last period is before Period. Raise it, or leave it blank."
    findings.each((last < first) & (first <= periods), lambda _: crossed, "Open", "Last period")
    sites = read_open(instance.territory, rows, findings)

    given = tables["Periods"].set_index("Period").reindex(np.arange(1.0, periods + 1))
    other_count = (given["Open"].notna() & (given["Open"] != list(instance.counts))).to_numpy()
    best = np.where(other_count, np.nan, given["Best radius"])
    proven = given["Best is proven"].fillna(False).to_numpy(bool) & ~np.isnan(best)
    plan = Plan(sites, first.astype(np.int64) - 1, last.astype(np.int64) - 1, best, proven)
    return _with_best_radii(instance, plan) if instance.relative and np.isnan(best).any() else plan


def _with_best_radii(instance: Instance, plan: Plan) -> Plan:
    """Relative regret has no value without them, so a plan that lacks them costs a search."""
    from .methods import single_stage

    single_stage.warm_up()
    control = Control(_SECONDS_FOR_BEST_RADII)
    with control.running():
        radii, proven = single_stage.best_radii(instance, control)
    return replace(plan, best_radii=radii, best_proven=proven)


def write_plan(instance: Instance, plan: Plan) -> Tables:
    """Assignments and loads are those of the last period."""
    territory, periods = instance.territory, range(len(instance.counts))
    services = [nearest_service(territory, plan.open_in(period)) for period in periods]
    tables = plan_tables(territory, plan.sites, services[-1])
    added = {"Period": plan.first + 1}
    if instance.shrinking or (plan.last < periods[-1]).any():
        added["Last period"] = plan.last + 1
    tables["Open"] = with_columns(tables["Open"], "Site", added)
    everyone = len(territory.clients)
    radii = [s.distance.max() if len(s.client) == everyone else np.nan for s in services]
    tables["Periods"] = pd.DataFrame(
        {
            "Period": np.array(periods) + 1,
            "Open": instance.counts,
            "Radius": radii,
            "Best radius": plan.best_radii,
            "Best is proven": plan.best_proven,
        }
    )
    return tables
