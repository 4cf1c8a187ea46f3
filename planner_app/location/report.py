"""The report sheets that all location problems share."""

import numpy as np
import pandas as pd

from ..core.case import Tables
from ..core.report import Chart, Picture, Sheet
from ..core.text import amount_text, number_text
from .baseline import compare_with_today
from .pictures.sketch import plan_picture
from .plans import Service, with_planned_sites
from .territory import Territory

_MOST_BARS = 60
_MOST_EXPLAINED = 300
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
    if territory.unit.isalpha():  # in the cells, so that scripts find the headings as they were
        word = territory.distances.word
        trips = (word.title(), f"Average {word}", f"Longest {word}")
        measured = [c for c in trips if c in table and table[c].dtype.kind == "f"]
        formats |= dict.fromkeys(measured, f'#,##0.00 "{territory.unit}"')
    return Sheet(name, table, about + unit, formats, charts)


def territory_sheets(
    territory: Territory, tables: Tables, radius: float | None = None, *, baseline: bool = True
) -> tuple[Sheet | Picture, ...]:
    """The sheets for the Open and Assignments tables of `plan_tables`, with any columns added.

    With `baseline`, the plan is set beside today's network if there is one, in which a site serves
    only within `radius`.
    """
    opened, assignments = tables["Open"], tables["Assignments"]
    territory = with_planned_sites(territory, opened)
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
    if baseline and territory.rules.existing.any():
        sheets += _baseline_sheets(territory, tables, radius)
    if territory.review and len(queries := territory.review.table(_MOST_EXPLAINED)):
        text = "Towns and postcodes that are in doubt, or were left out. Places are from GeoNames."
        sheets.append(Sheet("Places to check", queries, text))
    return (*sheets, plan_picture(territory, tables))


def _baseline_sheets(territory: Territory, tables: Tables, radius: float | None) -> list[Sheet]:
    rows = tables["Assignments"]
    rows = rows[rows["Site"].isin(territory.sites)]
    client, site = (
        territory.clients.get_indexer(rows["Client"]),
        territory.sites.get_indexer(rows["Site"]),
    )
    share = rows["Share"].to_numpy(float) if "Share" in rows else np.ones(len(rows))
    service = Service(client, site, share, territory.distances.pairs(client, site))
    opened = np.unique(territory.sites.get_indexer(tables["Open"]["Site"]))
    if (compared := compare_with_today(territory, opened, service, radius)) is None:
        return []
    reach = "" if radius is None else f" within {amount_text(radius, territory.unit)}"
    today = f"Today each client goes to its nearest existing site{reach}."
    loads = Chart("Load today and in the plan", "bar", "Site", ("Load today", "Load"))
    charts = (loads,) if len(compared.sites) <= _MOST_BARS else ()
    adds = f"What each new site adds, and what each existing one keeps. {today}"
    figures = compared.figures.set_index("Figure").T.rename_axis("Network").reset_index()
    sites = compared.sites
    sites = sites if sites["Newly served"].any() else sites.drop(columns="Newly served")
    return [
        Sheet("Today and plan", figures, f"The plan beside today's network. {today}"),
        plan_sheet(territory, "New and existing", sites, adds, *charts),
        Sheet("Taken from", compared.transfers, f"Whom each site takes from which other. {today}"),
    ]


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
