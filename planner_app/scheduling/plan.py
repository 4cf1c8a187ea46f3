"""A schedule, and its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from ..core.case import Tables
from ..core.checking import check_known
from ..core.messages import Findings
from ..core.values import positions
from .instance import Instance
from .working_time import Calendar


@dataclass(frozen=True, eq=False)
class Plan:
    start: np.ndarray  # NaN for an activity that a user's plan leaves out
    site: np.ndarray
    uses: np.ndarray  # rows of activity, resource, unit; all counted from 0

    @cached_property
    def users(self) -> dict[tuple[int, int], list[int]]:
        """The activities of each (resource, unit), in row order."""
        users: dict[tuple[int, int], list[int]] = {}
        for activity, resource, unit in self.uses[np.lexsort(self.uses.T[[0, 2, 1]])].tolist():
            users.setdefault((resource, unit), []).append(activity)
        return users


def rosters(instance: Instance, plan: Plan) -> dict[tuple[int, int], list[int]]:
    """The activities of each (resource, unit), in the order in which it serves them."""
    middle = (plan.start + instance.duration / 2).round(6).tolist()
    rank = np.argsort(instance.order).tolist()
    return {
        unit: sorted(
            (user for user in users if not np.isnan(middle[user])),
            key=lambda user: (middle[user], rank[user]),
        )
        for unit, users in plan.users.items()
    }


def handovers(roster: list[int], site: list[int]) -> Iterator[tuple[int, int]]:
    """The pairs of a unit's activities of which the second may have to wait for the first.

    A direct trip may take longer than a detour, so the last use at each site counts.
    """
    last_at: dict[int, int] = {}
    for before, after in pairwise(roster):
        last_at[site[before]] = before
        yield from ((earlier, after) for earlier in last_at.values())


def with_dates(frame: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """A table with dates for its Start and Finish, if the project has a start date."""
    if calendar.start is None:
        return frame
    times = np.unique(frame[["Start", "Finish"]].to_numpy(float)).tolist()
    mornings, evenings = ({t: calendar.moment(t, end) for t in times} for end in (False, True))
    finish = frame["Finish"].map(evenings).astype("datetime64[s]")
    # A milestone belongs to the evening of the work that it follows.
    start = frame["Start"].map(mornings).astype("datetime64[s]").clip(upper=finish)
    if all(map(calendar.is_between_days, times)):
        start, finish = start.dt.normalize(), finish.dt.normalize()
    return frame.assign(**{"Start date": start, "Finish date": finish})


def write_plan(instance: Instance, plan: Plan) -> Tables:
    names = np.array(instance.names, object)
    schedule = pd.DataFrame(
        {
            "Activity": names,
            "Start": plan.start.round(9),
            "Finish": (plan.start + instance.duration).round(9),
            "Site": np.array(instance.sites, object)[plan.site],
        }
    ).dropna()
    if instance.labels != instance.names:
        schedule["Name"] = pd.Series(instance.labels)
    activity, resource, unit = plan.uses[np.lexsort(plan.uses.T[::-1])].T
    units = {
        "Activity": pd.Series(names[activity], dtype="str"),
        "Resource": pd.Series(np.array(instance.resources, object)[resource], dtype="str"),
        "Unit": unit + 1,
    }
    schedule = with_dates(schedule.reset_index(drop=True), instance.calendar)
    return {"Schedule": schedule, "Units": pd.DataFrame(units)}


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    def numbered(table: str, column: str, names: tuple[str, ...], source: str) -> np.ndarray:
        known = pd.Index(names, dtype="str")
        check_known(tables[table][column], known, source, table, findings)
        return positions(tables[table][column], known)

    schedule = tables["Schedule"]
    rows = numbered("Schedule", "Activity", instance.names, "Activities")
    start, site = np.full(instance.count, np.nan), np.zeros(instance.count, np.int64)
    start[rows] = schedule["Start"]
    if len(instance.sites) > 1:
        site[rows] = numbered("Schedule", "Site", instance.sites, "Transport")
        text = "Site is blank. Enter the site at which the activity runs."
        findings.each(schedule["Site"].isna(), lambda _: text, "Schedule", "Site")
    uses = (
        numbered("Units", "Activity", instance.names, "Activities"),
        numbered("Units", "Resource", instance.resources, "Resources"),
        tables["Units"]["Unit"].to_numpy(np.int64) - 1,
    )
    findings.raise_errors()
    findings.each(
        (schedule["Finish"] - schedule["Start"] - instance.duration[rows]).abs() > 1e-4,
        lambda _: "Finish is not Start plus the activity's duration. Only Start counts.",
        "Schedule",
        "Finish",
        "warning",
    )
    return Plan(start, site, np.column_stack(uses))
