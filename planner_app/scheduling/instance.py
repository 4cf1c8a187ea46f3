"""A project as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core import values
from ..core.case import Case
from ..core.messages import Findings
from .clashes import report_clashes
from .links import Link, link_order, read_predecessors
from .resources import (
    MOBILE,
    read_allowed_sites,
    read_needs,
    read_transport,
    read_units,
    site_names,
)
from .working_time import Calendar, read_calendar, read_times


@dataclass(frozen=True, eq=False)
class Instance:
    """Activities are numbered by their rows. Times are working time in the project's unit."""

    names: tuple[str, ...]
    labels: tuple[str, ...]  # the longer name where there is one
    duration: np.ndarray
    links: tuple[Link, ...]
    earliest: np.ndarray  # 0 where there is none
    deadline: np.ndarray  # infinite where there is none
    fixed_start: np.ndarray  # NaN where there is none
    sites: tuple[str, ...]
    transport: np.ndarray  # from site, to site
    allowed: np.ndarray  # activity by site
    resources: tuple[str, ...]
    homes: tuple[np.ndarray, ...]  # for each resource, each unit's site or MOBILE
    needs: np.ndarray  # activity by resource
    calendar: Calendar

    @property
    def count(self) -> int:
        return len(self.names)

    @cached_property
    def order(self) -> list[int]:
        return link_order(self.count, self.links)

    @cached_property
    def links_into(self) -> list[list[Link]]:
        into: list[list[Link]] = [[] for _ in self.names]
        for link in self.links:
            into[link.after].append(link)
        return into

    @cached_property
    def pinned(self) -> np.ndarray:
        return ~np.isnan(self.fixed_start)

    @cached_property
    def mobile_units(self) -> np.ndarray:
        return np.array([(homes == MOBILE).sum() for homes in self.homes], np.int64)

    @cached_property
    def fixed_units(self) -> np.ndarray:
        """Site by resource."""
        counts = [np.bincount(homes[homes >= 0], minlength=len(self.sites)) for homes in self.homes]
        return np.array(counts, np.int64).reshape(len(self.homes), len(self.sites)).T

    @cached_property
    def capacity(self) -> np.ndarray:
        return self.mobile_units + self.fixed_units.sum(axis=0)

    @cached_property
    def possible(self) -> np.ndarray:
        """Activity by site: allowed there, with enough units within reach."""
        within_reach = self.fixed_units + self.mobile_units
        enough = [(self.needs <= units).all(axis=1) for units in within_reach]
        return self.allowed & np.column_stack(enough)

    @cached_property
    def heads(self) -> np.ndarray:
        """Activity by site: no plan starts it there sooner. Infinite where it cannot run.

        A pin counts for what follows it but not for its own activity, so that it can be checked.
        """
        heads = np.where(self.possible, self.earliest[:, None], np.inf)
        starts = heads.copy()
        for activity in self.order:
            for link in self.links_into[activity]:
                arrival = (starts[link.before][:, None] + self.transport).min(axis=0)
                heads[activity] = np.maximum(heads[activity], arrival + link.offset(self.spans))
            starts[activity] = np.fmax(heads[activity], self.fixed_start[activity])
        return heads

    @cached_property
    def spans(self) -> list[float]:
        """Durations as plain numbers, which are quicker in loops."""
        return self.duration.tolist()

    def unit_name(self, resource: int, unit: int) -> str:
        name = self.resources[resource]
        return name if len(self.homes[resource]) == 1 else f"{name} {unit + 1}"


def build(case: Case, findings: Findings) -> Instance:
    tables, activities = case.tables, case.tables["Activities"]
    calendar = read_calendar(case.settings, tables["Holidays"], findings)
    names = tuple(values.name_index(activities["Activity"]))
    sites = site_names(tables)
    resources, homes = read_units(tables["Resources"], sites)
    earliest, deadline, fixed_start = (
        read_times(activities[column], calendar, findings)
        for column in ("Earliest start", "Deadline", "Fixed start")
    )
    instance = Instance(
        names=names,
        labels=tuple(long or short for long, short in zip(activities["Name"], names, strict=True)),
        duration=activities["Duration"].to_numpy(float),
        links=read_predecessors(activities, names, calendar, findings),
        earliest=np.fmax(earliest, 0),
        deadline=np.where(np.isnan(deadline), np.inf, deadline),
        fixed_start=fixed_start,
        sites=sites,
        transport=read_transport(tables["Transport"], sites, findings),
        allowed=read_allowed_sites(activities, sites, findings),
        resources=resources,
        homes=homes,
        needs=read_needs(tables, pd.Index(names), pd.Index(resources, dtype="str"), findings),
        calendar=calendar,
    )
    findings.raise_errors()
    report_clashes(instance, findings)
    return instance
