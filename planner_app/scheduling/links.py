"""Links between activities: as planners write them, and as a graph."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from ..core.messages import Findings
from ..core.text import cell_text, listed, split_list, suggestion
from .durations import NUMBER, span_of
from .working_time import Calendar

LINK_KINDS = {
    "FS": "finish to start",
    "SS": "start to start",
    "FF": "finish to finish",
    "SF": "start to finish",
}

# What planners put into a cell for "nothing".
NOTHING = ("-", "--", "–", "—", "?", "n/a", "none", "tbd", "tbc", "keine", "unassigned")
AND = r"\s+(?:and|und|et)\s+|\s*[&\n]\s*"

_MOST_LOOPS = 5
# What Microsoft Project calls them in German, French and Spanish.
_FOREIGN_KINDS = {"EA": "FS", "AA": "SS", "EE": "FF", "AE": "SF", "FD": "FS", "DD": "SS"}
_FOREIGN_KINDS |= {"DF": "SF", "FC": "FS", "CC": "SS", "CF": "SF"}
_LAG = re.compile(rf"(.*?)\s*([+\-−–])\s*({NUMBER})\s*(%|[^\W\d][^\d+\-,;]*|)\??")
_KIND = re.compile(rf"(.*?)\s*({'|'.join(LINK_KINDS)})", re.IGNORECASE)
_FOREIGN_KIND = re.compile(rf"(.*?\d|.*?\s)({'|'.join(_FOREIGN_KINDS)})")
_ELAPSED_UNITS = {"minutes": "emin", "hours": "eh", "days": "ed", "weeks": "ew", "months": "emo"}


class Link(NamedTuple):
    """`kind` names the end of `before`, then the end of `after` that waits for it."""

    before: int
    after: int
    kind: str = "FS"
    lag: float = 0.0
    elapsed: bool = False  # the lag runs on the clock
    percent: float | None = None  # the lag, as a part of the duration of `before`

    def offset(self, duration: Sequence[float]) -> float:
        """The time from the start of `before` to that of `after`, at one site and with no pause."""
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
    links: list[Link | str] = []
    for item in split_list(cell):
        if link := _read_link(item, after, known, calendar):
            links.append(link)
        elif item.casefold() not in NOTHING:
            parts = [_read_link(part, after, known, calendar) for part in re.split(AND, item)]
            links += filter(None, parts) if all(parts) else [item]
    return links


def _read_link(text: str, after: int, known: Names, calendar: Calendar) -> Link | None:
    """A name may itself end like a lag or a kind, so the longest known name wins."""
    plain = Link(after, after)
    readings = [(text, plain)]
    if lagged := _LAG.fullmatch(text):
        sign, is_percent = 1 if lagged[2] == "+" else -1, lagged[4] == "%"
        span = span_of(lagged[3], calendar.unit if is_percent else lagged[4] or calendar.unit)
        if span and is_percent:
            readings.append((lagged[1], plain._replace(percent=sign * span.amount)))
        elif span:
            lag = sign * calendar.amount(span)
            readings.append((lagged[1], plain._replace(lag=lag, elapsed=span.elapsed)))
    for rest, link in readings:
        if (before := known.find(rest)) is not None:
            return link._replace(before=before)
        typed = _KIND.fullmatch(rest) or _FOREIGN_KIND.fullmatch(rest)
        if typed and (before := known.find(typed[1].strip())) is not None:
            return link._replace(before=before, kind=_FOREIGN_KINDS.get(typed[2], typed[2].upper()))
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
    report_loops(links, names, findings)
    return tuple(links)


def report_loops(links: Sequence[Link], names: Sequence[str], findings: Findings) -> None:
    rest = links
    for _ in range(_MOST_LOOPS):
        if not (loop := find_loop(len(names), rest)):
            break
        text = f"These activities wait for each other in a loop: {loop_text(loop, names)}."
        findings.error(f"{text} Remove one of the links.", "Activities", loop[0], "Predecessors")
        rest = [link for link in rest if link.after not in loop]


def _bare_name(item: str) -> str:
    """The activity that an unreadable item probably meant."""
    return re.sub(r"(\s+(FS|SS|FF|SF))?(\s*\+\s*[\d.]+)?$", "", item) or item


def link_text(link: Link, names: Sequence[str], unit: str = "days") -> str:
    """As `read_links` reads it, in a project whose time is counted in `unit`."""
    amount, suffix = link.lag, _ELAPSED_UNITS[unit] * link.elapsed
    if link.percent is not None:
        amount, suffix = link.percent, "%"
    kind = "" if link.kind == "FS" and amount >= 0 else f" {link.kind}"
    lag = f"{'+' if amount > 0 else ''}{cell_text(round(amount, 6))}{suffix}" if amount else ""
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
