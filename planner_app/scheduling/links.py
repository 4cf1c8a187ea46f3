"""Links between activities: as planners write them, and as a graph."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from ..core.messages import Findings
from ..core.text import cell_text, listed, split_list, suggestion
from .working_time import Calendar, unit_named

LINK_KINDS = {
    "FS": "finish to start",
    "SS": "start to start",
    "FF": "finish to finish",
    "SF": "start to finish",
}

_MOST_LOOPS = 5
_LAG = re.compile(r"(.*?)\s*([+\-−–])\s*(\d+\.?\d*|\.\d+)\s*([A-Za-z]*)")
_KIND = re.compile(r"(.*?)\s*(FS|SS|FF|SF)", re.IGNORECASE)


class Link(NamedTuple):
    """`kind` names the end of `before`, then the end of `after` that waits for it."""

    before: int
    after: int
    kind: str = "FS"
    lag: float = 0.0

    def offset(self, duration: Sequence[float]) -> float:
        """The least time from the start of `before` to the start of `after`, at one site."""
        leaves = duration[self.before] if self.kind[0] == "F" else 0
        return leaves + self.lag - (duration[self.after] if self.kind[1] == "F" else 0)


class Names:
    """Finds a name's number. Any letter case, or its label, will do where that leaves no doubt."""

    def __init__(self, names: Sequence[str], labels: Sequence[str] = ()) -> None:
        self._exact = {name: number for number, name in enumerate(names) if name}
        spellings = {*self._exact.items(), *((label, at) for at, label in enumerate(labels))}
        loose = {(text.casefold(), number) for text, number in spellings if text}
        counts = Counter(text for text, _ in loose)
        self._loose = {text: number for text, number in loose if counts[text] == 1}

    def find(self, name: str) -> int | None:
        return self._exact.get(name, self._loose.get(name.casefold()))


def read_links(cell: str, after: int, known: Names, calendar: Calendar) -> list[Link | str]:
    """The links in a Predecessors cell. An item that names no known activity stays text."""
    if whole := _read_link(cell.strip(), after, known, calendar):
        return [whole]
    return [_read_link(item, after, known, calendar) or item for item in split_list(cell)]


def _read_link(text: str, after: int, known: Names, calendar: Calendar) -> Link | None:
    """A name may itself end like a lag or a kind, so the longest known name wins."""
    readings = [(text, 0.0)]
    if (lagged := _LAG.fullmatch(text)) and (unit := unit_named(lagged[4] or calendar.unit)):
        lag = float(lagged[3]) * (calendar.days_in(unit) / calendar.days_in(calendar.unit))
        readings.append((lagged[1], lag if lagged[2] == "+" else -lag))
    for rest, lag in readings:
        if (before := known.find(rest)) is not None:
            return Link(before, after, "FS", lag)
        if (typed := _KIND.fullmatch(rest)) and (before := known.find(typed[1])) is not None:
            return Link(before, after, typed[2].upper(), lag)
    return None


def read_predecessors(
    activities: pd.DataFrame, names: tuple[str, ...], calendar: Calendar, findings: Findings
) -> tuple[Link, ...]:
    """Every link, with an error for each unknown name and for the first few loops."""
    cells, known = activities["Predecessors"], Names(names, activities["Name"].tolist())
    items = [read_links(cell, row, known, calendar) for row, cell in enumerate(cells)]
    unknown = [[_bare_name(item) for item in row if isinstance(item, str)] for row in items]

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


def _bare_name(item: str) -> str:
    """The activity that an unreadable item probably meant."""
    return re.sub(r"(\s+(FS|SS|FF|SF))?(\s*\+\s*[\d.]+)?$", "", item) or item


def link_text(link: Link, names: Sequence[str]) -> str:
    kind = "" if link.kind == "FS" and link.lag >= 0 else f" {link.kind}"
    lag = f"{'+' if link.lag > 0 else ''}{cell_text(round(link.lag, 6))}" if link.lag else ""
    return f"{names[link.before]}{kind}{lag}"


def _successors(count: int, links: Iterable[Link]) -> list[list[int]]:
    following: list[list[int]] = [[] for _ in range(count)]
    for link in links:
        following[link.before].append(link.after)
    return following


def link_order(count: int, links: Sequence[Link]) -> list[int]:
    """Activities, each after its predecessors. Those in or behind a loop are left out."""
    waiting = [0] * count
    for link in links:
        waiting[link.after] += 1
    following = _successors(count, links)
    order = [activity for activity in range(count) if not waiting[activity]]
    for activity in order:
        for after in following[activity]:
            waiting[after] -= 1
            if not waiting[after]:
                order.append(after)
    return order


def route(count: int, links: Sequence[Link], first: int, last: int) -> list[int]:
    """A shortest chain of links from `first` to `last`, both included; empty if there is none."""
    following, came_from, queue = _successors(count, links), {first: first}, deque([first])
    while queue and last not in came_from:
        activity = queue.popleft()
        for after in following[activity]:
            if after not in came_from:
                came_from[after] = activity
                queue.append(after)
    chain = [last] if last in came_from else []
    while chain and chain[-1] != first:
        chain.append(came_from[chain[-1]])
    return chain[::-1]


def find_loop(count: int, links: Sequence[Link]) -> list[int]:
    """The activities of one loop, in the direction of its links; empty if there is none."""
    stuck = set(range(count)) - set(link_order(count, links))
    if not stuck:
        return []
    before = {link.after: link.before for link in links if link.before in stuck}
    seen, activity = set(), min(stuck)
    while activity not in seen:
        seen.add(activity)
        activity = before[activity]
    loop = route(count, links, activity, before[activity])
    lowest = loop.index(min(loop))
    return loop[lowest:] + loop[:lowest]


def loop_text(loop: Sequence[int], names: Sequence[str]) -> str:
    return " → ".join(names[activity] for activity in (*loop, loop[0]))


def critical_path(
    duration: Sequence[float], links: Sequence[Link]
) -> tuple[list[float], list[float]]:
    """Each activity's earliest start and its slack, if only durations and links counted."""
    order = link_order(len(duration), links)
    rank = {activity: position for position, activity in enumerate(order)}
    ordered = sorted((link for link in links if link.after in rank), key=lambda k: rank[k.after])
    early = [0.0] * len(duration)
    for link in ordered:
        early[link.after] = max(early[link.after], early[link.before] + link.offset(duration))
    length = max((start + span for start, span in zip(early, duration, strict=True)), default=0)
    late = [length - span for span in duration]
    for link in reversed(ordered):
        late[link.before] = min(late[link.before], late[link.after] - link.offset(duration))
    return early, [last - first for first, last in zip(early, late, strict=True)]
