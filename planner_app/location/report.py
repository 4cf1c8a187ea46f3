"""The report sheets that all location problems share."""

import numpy as np
import pandas as pd

from ..core.case import Tables
from ..core.report import Chart, Picture, Sheet
from ..core.text import number_text
from .pictures.sketch import plan_picture
from .territory import Territory

_MOST_BARS = 60
_FORMATS = dict.fromkeys(("Latitude", "Longitude"), "0.00000")
_FORMATS |= dict.fromkeys(
    ("Utilisation", "Preference", "Share", "Share of demand", "Share within"), "0.0%"
)


def plan_sheet(
    territory: Territory, name: str, table: pd.DataFrame, about: str, *charts: Chart
) -> Sheet:
    """A sheet that holds distances, and says in which unit."""
    unit = "minutes" if territory.unit == "min" else territory.unit
    unit = f" {territory.distances.column}s are in {unit}." if unit else ""
    formats = {column: _FORMATS[column] for column in table if column in _FORMATS}
    return Sheet(name, table, about + unit, formats, charts)


def territory_sheets(territory: Territory, tables: Tables) -> tuple[Sheet | Picture, ...]:
    """The sheets for the Open and Assignments tables of `plan_tables`, with any columns added."""
    opened, assignments = tables["Open"], tables["Assignments"]
    load = Chart("Load of each open site", "bar", "Site", ("Load",), on_summary=True)
    charts = (load,) if 0 < len(opened) <= _MOST_BARS else ()
    about = "The open sites, with the demand that each serves."
    sheets = [
        plan_sheet(territory, "Open", opened, about, *charts),
        plan_sheet(territory, "Assignments", assignments, "Which site serves each client."),
    ]
    if (measure := territory.distances.column) in assignments and len(assignments):
        title = f"Demand by {territory.distances.word}"
        title += f" ({territory.unit})" if territory.unit else ""
        chart = Chart(title, "column", measure, ("Demand",), on_summary=True)
        bands, about = _bands(assignments, measure), "How far the demand is from its site."
        sheets.append(plan_sheet(territory, f"{measure} bands", bands, about, chart))
    if len(territory.rules.regions):
        text = "Open sites and their load by region."
        sheets.append(Sheet("By region", _by_region(territory, opened), text))
    return (*sheets, plan_picture(territory, tables))


def round_step(span: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is no more than `span`."""
    power = 10.0 ** np.floor(np.log10(span))
    return float(max(step for step in (1, 2, 5) if step * power <= span * (1 + 1e-9)) * power)


def _bands(assignments: pd.DataFrame, measure: str) -> pd.DataFrame:
    usable = assignments[np.isfinite(assignments[measure])]
    distance, demand = usable[measure].to_numpy(), usable["Demand"].to_numpy()
    step = round_step(distance.max(initial=0) / 6 or 1)
    band = np.maximum(np.ceil(distance / step).astype(int) - 1, 0)
    total = np.bincount(band, demand)
    edges = [number_text(round(step * index, 12)) for index in range(len(total) + 1)]
    return pd.DataFrame(
        {
            measure: [f"{edges[index]} to {edges[index + 1]}" for index in range(len(total))],
            "Clients": np.bincount(band),
            "Demand": total,
            "Share of demand": total / (total.sum() or 1),
            "Share within": total.cumsum() / (total.sum() or 1),
        }
    )


def _by_region(territory: Territory, opened: pd.DataFrame) -> pd.DataFrame:
    rules, sites = territory.rules, territory.sites.get_indexer(opened["Site"])
    return pd.DataFrame(
        {
            "Region": rules.regions,
            "Sites": rules.by_region(rules.allowed)[:-1],
            "Open": rules.by_region(sites)[:-1],
            "Min open": rules.least[:-1],
            "Max open": np.where(rules.most < len(rules.sites), rules.most, np.nan)[:-1],
            "Load": np.bincount(rules.region[sites], opened["Load"], len(rules.least))[:-1],
        }
    )
