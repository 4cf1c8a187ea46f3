"""From checked tables to an instance."""

import numpy as np
import pandas as pd

from ..core import values
from ..core.case import Case, Tables
from ..core.checking import check_known
from ..core.messages import Findings
from ..core.schema import Field, Kind
from ..core.text import cell_text, listed, slug, split_list, suggestion
from .clashes import report_clashes
from .instance import MOBILE, Instance
from .links import Link, Names, bare_name, find_loop, loop_text, read_links
from .tables import ACTIVITIES, REQUIREMENTS
from .working_time import Calendar, read_calendar

ONLY_SITE = "Main site"
_MOST_LOOPS = 5
_LATEST_TIME = 1e9


def build(case: Case, findings: Findings) -> Instance:
    tables, activities = case.tables, case.tables["Activities"]
    calendar = read_calendar(case.settings, tables["Holidays"], findings)
    names = tuple(values.name_index(activities["Activity"]))
    sites = site_names(tables)
    resources, homes = _units(tables["Resources"], sites)
    earliest, deadline, fixed_start = (
        _times(activities[column], calendar, findings)
        for column in ("Earliest start", "Deadline", "Fixed start")
    )
    instance = Instance(
        names=names,
        labels=tuple(long or short for long, short in zip(activities["Name"], names, strict=True)),
        duration=activities["Duration"].to_numpy(float),
        links=_links(activities, names, calendar, findings),
        earliest=np.fmax(earliest, 0),
        deadline=np.where(np.isnan(deadline), np.inf, deadline),
        fixed_start=fixed_start,
        sites=sites,
        transport=_transport(tables["Transport"], sites, findings),
        allowed=_allowed(activities, sites, findings),
        resources=resources,
        homes=homes,
        needs=_needs(tables, pd.Index(names), pd.Index(resources, dtype="str"), findings),
        calendar=calendar,
    )
    findings.raise_errors()
    report_clashes(instance, findings)
    return instance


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


def _units(
    rows: pd.DataFrame, sites: tuple[str, ...]
) -> tuple[tuple[str, ...], tuple[np.ndarray, ...]]:
    homes: dict[str, list[int]] = {}
    known = Names(sites)
    for resource, count, site in zip(rows["Resource"], rows["Units"], rows["Site"], strict=True):
        home = known.find(cell_text(site))
        homes.setdefault(resource, []).extend([MOBILE if home is None else home] * int(count))
    return tuple(homes), tuple(np.array(units, np.int64) for units in homes.values())


def _times(column: pd.Series, calendar: Calendar, findings: Findings) -> np.ndarray:
    name = str(column.name)
    if column.dtype.kind != "M":
        times = column.to_numpy(float)
        text = f"{name} is too large. Enter a date, or a time counted from the project's start."
        findings.each(np.abs(times) > _LATEST_TIME, lambda _: text, "Activities", name)
        return times
    if calendar.start is None:
        if column.notna().any():
            text = f"{name} is a date, but the project has no Start date. Set one in Settings."
            findings.error(text, "Activities", int(column.notna().argmax()), name)
        return np.full(len(column), np.nan)
    if name == "Fixed start":
        findings.each(
            [pd.notna(day) and not calendar.is_working(day.date()) for day in column],
            lambda _: "Fixed start is not a working day, so the next working day is used.",
            "Activities",
            name,
            "warning",
        )
    return np.array(
        [np.nan if pd.isna(day) else calendar.time(day, name == "Deadline") for day in column]
    )


def _links(
    activities: pd.DataFrame, names: tuple[str, ...], calendar: Calendar, findings: Findings
) -> tuple[Link, ...]:
    cells, known = activities["Predecessors"], Names(names, activities["Name"].tolist())
    items = [read_links(cell, row, known, calendar) for row, cell in enumerate(cells)]
    unknown = [[bare_name(item) for item in row if isinstance(item, str)] for row in items]

    def describe(row: int) -> str:
        quoted = listed(f'"{name}"' for name in unknown[row])
        return (
            f"{names[row]} has an unknown predecessor: {quoted}. Name an activity of this table, "
            f"as in A3, A3+2 or A3 SS+1.{suggestion(unknown[row][0], names)}"
        )

    findings.each([bool(row) for row in unknown], describe, "Activities", "Predecessors")
    links = list(dict.fromkeys(item for row in items for item in row if isinstance(item, Link)))
    rest = links
    for _ in range(_MOST_LOOPS):
        if not (loop := find_loop(len(names), rest)):
            break
        text = f"These activities wait for each other in a loop: {loop_text(loop, names)}."
        findings.error(f"{text} Remove one of the links.", "Activities", loop[0], "Predecessors")
        rest = [link for link in rest if link.after not in loop]
    return tuple(links)


def _transport(rows: pd.DataFrame, sites: tuple[str, ...], findings: Findings) -> np.ndarray:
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
    return times


def _allowed(activities: pd.DataFrame, sites: tuple[str, ...], findings: Findings) -> np.ndarray:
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


def _needs(tables: Tables, names: pd.Index, resources: pd.Index, findings: Findings) -> np.ndarray:
    rows, activities = tables["Requirements"], tables["Activities"]
    needs = np.zeros((len(names), len(resources)), np.int64)
    if resources.empty:
        check_known(rows["Resource"], resources, "Resources", "Requirements", findings)
        return needs
    at = values.positions(rows["Activity"], names), values.positions(rows["Resource"], resources)
    needs[at] = rows["Units"]
    columns = resource_columns(activities, resources)
    for resource, column in columns.items():
        _add_column(needs[:, resources.get_loc(resource)], activities[column], findings)
    for column in activities.columns[len(ACTIVITIES.columns) :]:
        if column not in columns.values() and (hint := suggestion(column, resources)):
            text = f'The column "{column}" names no resource, so it is ignored.{hint}'
            findings.warning(text, "Activities", column=column)
    return needs


def _add_column(needs: np.ndarray, cells: pd.Series, findings: Findings) -> None:
    name = str(cells.name)
    field = Field(name, Kind.WHOLE, "", minimum=0, maximum=REQUIREMENTS["Units"].maximum)
    column, unreadable = values.convert(cells, field)
    faulty = unreadable | values.out_of_range(column, field)
    findings.each(
        faulty,
        lambda row: values.why_unreadable(cell_text(cells.iloc[row]), field),
        "Activities",
        name,
    )
    units = column.where(~faulty).fillna(0).to_numpy(np.int64)
    findings.each(
        (units > 0) & (needs > 0) & (units != needs),
        lambda row: f"{name} is {units[row]} here but {needs[row]} in Requirements. Keep one.",
        "Activities",
        name,
    )
    np.maximum(needs, units, out=needs)
