"""Small projects with leave, shares and progress, and a search that tries every day for each task.

It works on whole days from the drawn tasks, so it shares neither the reading nor any arithmetic
with Planner.
"""

from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from tests.scheduling.projects import project

LAST_DAY = 30


@dataclass
class Task:
    work: int
    needs: dict
    links: list  # predecessor, kind, lag, whether the lag is elapsed
    may_pause: bool
    site: int
    deadline: int = LAST_DAY
    actual: tuple = ()  # start and finish, or start alone
    remaining: int = 0


@dataclass
class Live:
    sizes: dict
    trip: int
    status: int
    tasks: list = field(default_factory=list)
    leave: list = field(default_factory=list)  # resource, unit, from, to


def drawn(seed):
    random = np.random.default_rng(seed)
    sizes = {"Ann": [1], "Crew": [1, random.choice([1, 1, 0.5])]}
    live = Live(sizes, random.choice([0, 0, 1]), random.choice([0, 3]))
    for i in range(random.integers(3, 5)):
        links = [
            (j, random.choice(["FS", "FS", "SS", "FF"]), random.integers(3), False)
            for j in range(i)
            if random.random() < 0.3
        ]
        if i and live.tasks[-1].work and random.random() < 0.15:
            links.append((i - 1, "FS", random.integers(1, 5), True))
        needs = {
            "Ann": random.choice([0, 0.3, 0.5, 0.7, 1]),
            "Crew": random.choice([0, 0.5, 1, 1.5]),
        }
        work, site = random.choice([0, 1, 2, 2, 3, 3]), random.integers(1 + live.trip)
        live.tasks.append(Task(work, needs, links, random.random() < 0.5, site))
        if random.random() < 0.1:
            live.tasks[-1].deadline = random.integers(6, 12)
    if live.status:
        live.tasks[0].work, live.tasks[0].actual = 2, (0, random.integers(1, 4))
        live.tasks[1].work, live.tasks[1].actual = 3, (random.integers(3),)
        live.tasks[1].remaining, live.tasks[1].links = random.integers(1, 3), [(0, "FS", 0, False)]
    for _ in range(random.integers(3)):
        resource, begin = random.choice(list(sizes)), random.integers(5 if live.status else 0, 8)
        unit = random.integers(len(sizes[resource]))
        live.leave.append((resource, unit, begin, begin + random.integers(1, 3)))
    return live


def case_of(live):
    activities = []
    for i, task in enumerate(live.tasks):
        links = [f"A{j} {kind}+{lag}{'ed' * elapsed}" for j, kind, lag, elapsed in task.links]
        more = task.needs | {"May pause": bool(task.may_pause), "Deadline": task.deadline}
        more |= dict(zip(("Actual start", "Actual finish"), task.actual, strict=False))
        more |= {"Remaining": task.remaining or None, "Sites": "XY"[task.site]}
        activities.append((f"A{i}", task.work, "; ".join(links), more))
    resources = [(name, sum(sizes), None) for name, sizes in live.sizes.items()]
    leave = [(resource, unit + 1, begin, end) for resource, unit, begin, end in live.leave]
    settings = {"Start date": "2027-03-01", "Status date": live.status or None}
    return project(activities, resources, [("X", "Y", 1)] * live.trip, [], settings, leave)


def _crews(live, task):
    """Every way to meet its needs, as the share of each unit."""
    crews = [{}]
    for resource, need in task.needs.items():
        shares = [1] * int(need) + [need % 1] * bool(need % 1)
        sizes = live.sizes[resource]
        crews = [
            crew | {(resource, unit): share for unit, share in zip(units, shares, strict=True)}
            for crew in crews
            for units in permutations(range(len(sizes)), len(shares))
            if all(sizes[unit] >= share for unit, share in zip(units, shares, strict=True))
        ]
    return crews


def _finish(live, task, crew, start, work):
    away = {day for *unit, a, b in live.leave if tuple(unit) in crew for day in range(a, b)}
    days = [day for day in range(start, 2 * LAST_DAY) if day not in away][:work]
    if days and (days[0] > start or (days[-1] >= start + work and not task.may_pause)):
        return None
    return days[-1] + 1 if days else start


def _after_elapsed(finish, days):
    """The working days that are over some calendar days after an evening. Day 0 is a Monday."""
    date = (finish - 1) // 5 * 7 + (finish - 1) % 5 + days
    return sum(day % 7 < 5 for day in range(date + 1))


def _clashes(live, placed, site, crew, start, finish):
    for unit, share in crew.items():
        size = live.sizes[unit[0]][unit[1]] + 1e-9
        others = [(s, c[unit], a, b) for s, c, a, b in placed if unit in c]
        for there, theirs, a, b in others:
            trip = live.trip * (there != site)
            if a < finish + trip and start < b + trip and (there != site or share + theirs > size):
                return True
        for day in range(start, finish):
            if share + sum(theirs for _, theirs, a, b in others if a <= day < b) > size:
                return True
    return False


def all_plans(live, limit):
    """The starts and the end of every plan that ends by `limit[0]`, which the caller may lower."""

    def extend(placed):
        if len(placed) == len(live.tasks):
            yield [start for _, _, start, _ in placed], max(end for *_, end in placed)
            return
        task = live.tasks[len(placed)]
        if len(task.actual) == 2:
            yield from extend([*placed, (task.site, {}, *task.actual)])
            return
        ready = {"S": live.status, "F": 0}
        for j, kind, lag, elapsed in () if task.actual else task.links:
            site, _, start, finish = placed[j]
            travel = live.trip * (site != task.site)
            if kind[0] == "S" and live.tasks[j].actual:
                start, travel = live.tasks[j].actual[0], 0
            time = _after_elapsed(finish, lag) if elapsed else lag + (start, finish)[kind[0] == "F"]
            ready[kind[1]] = max(ready[kind[1]], time + travel)
        for start in [live.status] if task.actual else range(ready["S"], LAST_DAY):
            for crew in _crews(live, task) if start <= limit[0] else ():
                finish = _finish(live, task, crew, start, task.remaining or task.work)
                fits = finish is not None and ready["F"] <= finish <= min(limit[0], task.deadline)
                if fits and not _clashes(live, placed, task.site, crew, start, finish):
                    yield from extend([*placed, (task.site, crew, start, finish)])

    for starts, end in extend([]):
        if end <= limit[0]:
            yield starts, end


def shortest(live):
    limit = [LAST_DAY]
    for _, end in all_plans(live, limit):
        limit[0] = end - 1
    return limit[0] + 1 if limit[0] < LAST_DAY else None
