"""Sites, transport times, units and needs, read from checked tables."""

import math

import numpy as np
import pandas as pd

from ..core import values
from ..core.case import Tables
from ..core.checking import check_known
from ..core.cures import AddRow, Cure, SetCells
from ..core.messages import Findings
from ..core.schema import Field, Kind
from ..core.text import cell_text, listed, slug, split_list, suggestion
from .links import Names
from .project import MOBILE
from .tables import ACTIVITIES, REQUIREMENTS
from .working_time import TOLERANCE

ONLY_SITE = "Main site"
_MOST_DETOURS = 3


def site_names(tables: Tables) -> tuple[str, ...]:
    """Transport and Resources say which sites there are."""
    ends = tables["Transport"][["From", "To"]].to_numpy().ravel().tolist()
    named = [name for name in map(cell_text, ends) if name]
    homes, connected = map(cell_text, tables["Resources"]["Site"].tolist()), Names(named)
    named += [name for name in homes if name and connected.find(name) is None]
    if not named:
        activities = tables["Activities"]
        cells = map(cell_text, activities["Sites"].tolist() + activities["Fixed site"].tolist())
        named = [name for cell in cells for name in split_list(cell) if slug(name) != "all"]
    return tuple(dict.fromkeys(named)) or (ONLY_SITE,)


def read_units(
    rows: pd.DataFrame, sites: tuple[str, ...]
) -> tuple[dict[str, list[int]], dict[tuple[int, int], float]]:
    """For each resource the site of every unit, and the size of each (resource, unit) below 1."""
    homes: dict[str, list[int]] = {}
    known, part_time = Names(sites), {}
    for resource, count, site in zip(rows["Resource"], rows["Units"], rows["Site"], strict=True):
        home = known.find(cell_text(site))
        units = homes.setdefault(resource, [])
        units += [MOBILE if home is None else home] * math.ceil(count)
        if count % 1:
            part_time[list(homes).index(resource), len(units) - 1] = count % 1
    return homes, part_time


def read_transport(rows: pd.DataFrame, sites: tuple[str, ...], findings: Findings) -> np.ndarray:
    origin, target = (values.positions(rows[end], pd.Index(sites)) for end in ("From", "To"))
    times = np.full((len(sites), len(sites)), np.nan)
    times[target, origin] = rows["Time"]
    times[origin, target] = rows["Time"]
    findings.each(
        (origin == target) & (rows["Time"] > 0),
        lambda _: "Nothing is transported within a site. Remove this row, or correct its sites.",
        "Transport",
        "To",
    )
    np.fill_diagonal(times, 0)
    missing = [f"{sites[a]} and {sites[b]}" for a, b in np.argwhere(np.triu(np.isnan(times)))]
    if missing:
        findings.error(
            f"The transport time is missing between {listed(missing, 'and between')}. Add a row "
            "to Transport for each pair of sites, or check the spelling of the sites.",
            "Transport",
        )
    else:
        _report_detours(times, origin, target, sites, findings)
    return times


def _report_detours(
    times: np.ndarray,
    origin: np.ndarray,
    target: np.ndarray,
    sites: tuple[str, ...],
    findings: Findings,
) -> None:
    """A trip takes its listed time even where a detour is quicker, which is seldom meant."""
    told = 0
    for a, b in np.argwhere(times > 0).tolist():
        via = int((times[a] + times[:, b]).argmin())
        quickest = round(float(times[a, via] + times[via, b]), 9)
        own = np.flatnonzero((origin == a) & (target == b)).tolist()
        is_mirror = not own and times[b, via] + times[via, a] <= quickest + TOLERANCE
        if quickest >= times[a, b] - TOLERANCE or is_mirror or told == _MOST_DETOURS:
            continue
        label, told = f"Use {cell_text(quickest)}", told + 1
        cells = ("From", sites[a]), ("To", sites[b]), ("Time", quickest)
        cure: Cure = AddRow(label, "Transport", cells)
        if own:
            cure = SetCells(label, "Transport", "Time", (own[0],), quickest)
        findings.assumed(
            f"{sites[a]} to {sites[b]} takes {cell_text(times[a, b])}, but only "
            f"{cell_text(quickest)} by way of {sites[via]}. The plan allows the longer time. "
            "Enter the shorter if that way can be taken.",
            "Transport",
            own[0] if own else None,
            "Time",
            cure,
        )


def read_allowed_sites(
    activities: pd.DataFrame, sites: tuple[str, ...], findings: Findings
) -> np.ndarray:
    allowed, known = np.ones((len(activities), len(sites)), bool), Names(sites)
    for column in ("Sites", "Fixed site"):
        for row, cell in enumerate(activities[column]):
            if not cell or (slug(cell) == "all" and cell not in sites):
                continue
            named = split_list(cell, sites)
            allowed[row] &= [site in map(known.find, named) for site in range(len(sites))]
            if unknown := [name for name in named if known.find(name) is None]:
                text = f'The site "{unknown[0]}" is in neither Transport nor Resources. Choose'
                advice = f"{listed(sites, 'or')}.{suggestion(unknown[0], sites)}"
                findings.error(f"{text} {advice}", "Activities", row, column)
            elif column == "Fixed site" and not allowed[row].any():
                text = f"Fixed site is {cell}, which its Sites do not allow. Change one of the two."
                findings.error(text, "Activities", row, column)
    return allowed


def resource_columns(activities: pd.DataFrame, resources: pd.Index) -> dict[str, str]:
    """The columns of Activities that are named after a resource, by resource."""
    declared = {column.name for column in ACTIVITIES.columns}
    extra = [name for name in activities.columns if name not in declared]
    loosely = {slug(name): name for name in extra}
    return {
        resource: resource if resource in extra else loosely[slug(resource)]
        for resource in resources
        if slug(resource) in loosely
    }


def read_needs(
    tables: Tables, names: pd.Index, resources: pd.Index, findings: Findings
) -> np.ndarray:
    rows, activities = tables["Requirements"], tables["Activities"]
    needs = np.zeros((len(names), len(resources)))
    check_known(rows["Resource"], resources, "Resources", "Requirements", findings)
    if resources.empty:
        return needs
    at = values.positions(rows["Activity"], names), values.positions(rows["Resource"], resources)
    needs[at] = rows["Units"]
    columns = resource_columns(activities, resources)
    for resource, column in columns.items():
        _add_column(needs[:, resources.get_loc(resource)], activities[column], findings)
        findings.used(f'"{column}" gives the units of {resource}.', "Activities", column=column)
    for column in activities.columns[len(ACTIVITIES.columns) :]:
        if column not in columns.values() and (hint := suggestion(column, resources)):
            text = f'The column "{column}" names no resource, so it is ignored.{hint}'
            findings.unused(text, "Activities", column=column)
    return needs


def _add_column(needs: np.ndarray, cells: pd.Series, findings: Findings) -> None:
    name = str(cells.name)
    field = Field(name, Kind.NUMBER, "", minimum=0, maximum=REQUIREMENTS["Units"].maximum)
    column, unreadable = values.convert(cells, field)
    faulty = unreadable | values.out_of_range(column, field)
    findings.each(
        faulty,
        lambda row: values.why_unreadable(cell_text(cells.iloc[row]), field),
        "Activities",
        name,
    )
    units = column.where(~faulty).fillna(0).to_numpy(float)
    findings.each(
        (units > 0) & (needs > 0) & (units != needs),
        lambda row: f"{name} is {units[row]:g} here but {needs[row]:g} in Requirements. Keep one.",
        "Activities",
        name,
    )
    np.maximum(needs, units, out=needs)
