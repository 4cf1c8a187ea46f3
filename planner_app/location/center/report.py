"""The center report: the plan's sheets, each period's radius, and the price of nesting."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.report import Chart, Report, Sheet
from ...core.result import Result
from ...core.text import amount_text, listed
from ..report import territory_sheets
from .evaluate import regret
from .instance import Instance
from .nesting import Plan


def report(result: Result, control: Control) -> Report:
    instance, plan, tables = result.instance, result.plan, result.tables
    periods = period_table(instance, plan, tables["Periods"])
    shared = territory_sheets(instance.territory, tables)
    unit = instance.territory.unit
    text = "Each period's longest distance, beside the least that it could have on its own."
    formats = {"Relative regret": "0.0%"}
    if len(periods) == 1:
        farthest = periods.iloc[0]
        distance = amount_text(farthest["Radius"], unit)
        remark = f"The farthest client is {farthest['Farthest client']}, at {distance}."
        remarks = (remark,) if np.isfinite(farthest["Radius"]) else ()
        return Report((*shared, Sheet("Periods", periods, text, formats)), remarks)
    chart = Chart("The price of nesting", "column", "Period", ("Radius", "Best radius"), True)
    last = f" Clients and distances are those of period {len(periods)}."
    return Report(
        (
            Sheet("Periods", periods, text, formats, (chart,)),
            *(replace(sheet, description=sheet.description + last) for sheet in shared),
            Sheet("By period", _by_period(instance, plan), "Each client's site in every period."),
        ),
        _price_of_nesting(periods, unit),
    )


def period_table(instance: Instance, plan: Plan, periods: pd.DataFrame) -> pd.DataFrame:
    """The plan's Periods table, with what a reader will want beside it."""
    territory, radius = instance.territory, periods["Radius"].to_numpy()
    best = np.minimum(periods["Best radius"].to_numpy(), radius)
    opened = [plan.open_in(period) for period in range(len(periods))]
    farthest = [territory.distances.nearest(sites)[1].argmax() for sites in opened]
    relative = np.array([regret(*pair) for pair in zip(radius, best, strict=True)])
    changes = [np.setxor1d(*pair) for pair in pairwise(opened)]
    return periods.assign(
        **{
            "Regret": radius - best,
            "Relative regret": np.where(np.isfinite(relative), relative, np.nan),
            "Farthest client": territory.clients[farthest],
            "Closes" if instance.shrinking else "Opens": [
                listed(territory.sites[sites])
                for sites in (opened[0][: 0 if instance.shrinking else None], *changes)
            ],
        }
    )


def _by_period(instance: Instance, plan: Plan) -> pd.DataFrame:
    territory = instance.territory
    table = {"Client": territory.clients}
    for period in range(len(instance.counts)):
        site, distance = territory.distances.nearest(plan.open_in(period))
        table[f"Site in period {period + 1}"] = np.append(territory.sites, "")[site]
        table[f"{territory.distances.column} in period {period + 1}"] = np.where(
            site >= 0, distance, np.nan
        )
    return pd.DataFrame(table)


def _price_of_nesting(periods: pd.DataFrame, unit: str) -> tuple[str, ...]:
    if periods["Regret"].hasnans:
        return ()
    extra, total = periods["Regret"].sum(), periods["Radius"].sum()
    if extra == 0:
        remarks = ["Nesting costs nothing here: every period is as good as it would be on its own."]
    else:
        worst = periods.loc[periods["Relative regret"].fillna(np.inf).idxmax()]
        share = regret(total, total - extra)
        percent = f" ({100 * share:.1f} %)" if np.isfinite(share) else ""
        remarks = [
            f"The price of nesting is {amount_text(extra, unit)}{percent}: that is how much "
            "shorter the periods' longest distances would be in all, if sites could move freely "
            "between periods.",
            f"Period {worst['Period']} gives up most: {amount_text(worst['Radius'], unit)}, "
            f"against {amount_text(worst['Best radius'], unit)} on its own.",
        ]
    if not periods["Best is proven"].all():
        remarks.append("Not every period's best radius is proven, so the price may be higher.")
    return tuple(remarks)
