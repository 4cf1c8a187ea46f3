"""Small projects for the tests, and an exhaustive search that shares nothing with the methods."""

from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core.solving import prepare
from planner_app.scheduling.problem import PROBLEM

EXAMPLE = Path(__file__).parent / "example"


def project(activities, resources=(), transport=(), holidays=(), settings=None, absences=()):
    """Activities are (name, duration, predecessors) and perhaps a dict of further columns."""
    rows = [
        {"Activity": name, "Duration": duration, "Predecessors": links, **dict(*more)}
        for name, duration, links, *more in activities
    ]
    tables = {
        "Activities": pd.DataFrame(rows),
        "Resources": pd.DataFrame(resources, columns=["Resource", "Units", "Site"]),
        "Transport": pd.DataFrame(transport, columns=["From", "To", "Time"]),
        "Holidays": pd.DataFrame({"Date": holidays}),
        "Absences": pd.DataFrame(absences, columns=["Resource", "Unit", "From", "To"]),
    }
    return planner.Case("scheduling", tables, settings or {})


def instance_of(case):
    return prepare(PROBLEM, case).require_valid().instance


def errors_of(case):
    return [message for message in prepare(PROBLEM, case).messages if message.severity == "error"]


def warnings_of(case):
    messages = prepare(PROBLEM, case).require_valid().messages
    return [message for message in messages if message.severity == "warning"]


@st.composite
def small_projects(draw):
    """Every optional part turns up, with transport times that may favour a detour."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    step = random.choice([1, 1, 0.25, 1 / 3])
    sites = ["X", "Y", "Z"][: random.choice([1, 2, 2, 3])]
    count = random.integers(3, 6 if len(sites) < 3 else 5)
    activities = []
    for i in range(count):
        links = [
            f"A{j} {random.choice(['FS', 'FS', 'SS', 'FF', 'SF'])}{random.integers(-2, 3) * step:+}"
            for j in range(i)
            if random.random() < 0.3
        ]
        more = {"R": random.choice([0, 1, 1, 2]), "Q": random.integers(2)}
        for column, low, high in (
            ("Earliest start", 1, 5),
            ("Deadline", 4, 11),
            ("Fixed start", 0, 7),
        ):
            if random.random() < 0.13:
                more[column] = random.integers(low, high) * step
        if random.random() < 0.35:
            more["Sites"] = random.choice(sites)
        activities.append((f"A{i}", random.integers(5) * step, "; ".join(links), more))
    resources = [("R", 1, sites[0]), ("R", 1, None), ("Q", 1, random.choice([None, sites[-1]]))]
    transport = [(a, b, random.choice([0, 1, 2, 5]) * step) for a in sites for b in sites if a != b]
    return project(activities, resources, transport)


def shortest_makespan(instance):
    """Over all sites, all units, and both orders of every pair that shares a unit."""
    best, duration = np.inf, instance.spans

    def branch(arcs, pairs, site):
        nonlocal best
        start = np.fmax(instance.earliest, instance.fixed_start).tolist()
        for _ in range(len(start) + 1):
            late = [(a, b, gap) for a, b, gap in arcs if start[b] < start[a] + gap - 1e-9]
            for a, b, gap in late:
                start[b] = max(start[b], start[a] + gap)
        finish = np.add(start, duration)
        missed = (finish > instance.deadline + 1e-7) | (start > instance.fixed_start + 1e-7)
        if late or missed.any() or finish.max() >= best - 1e-9:
            return
        if not pairs:
            best = finish.max()
        for a, b in (pairs[0], pairs[0][::-1]) if pairs else ():
            gap = duration[a] + instance.transport[site[a], site[b]]
            branch([*arcs, (a, b, gap)], pairs[1:], site)

    for site in product(*map(np.flatnonzero, instance.allowed)):
        arcs = [
            (a, b, (kind[0] == "F") * duration[a] - (kind[1] == "F") * duration[b] + lag + travel)
            for a, b, kind, lag, *_ in instance.links
            for travel in [instance.transport[site[a], site[b]]]
        ]
        needs = np.argwhere(instance.needs).tolist()
        choices = [
            combinations(
                np.flatnonzero(np.isin(instance.homes[k], (-1, site[i]))), int(instance.needs[i, k])
            )
            for i, k in needs
        ]
        sharings = {
            frozenset(
                (i, j)
                for ((i, k), mine), ((j, other), theirs) in combinations(
                    zip(needs, units, strict=True), 2
                )
                if k == other and set(mine) & set(theirs)
            )
            for units in product(*choices)
        }
        for pairs in sharings:
            branch(arcs, sorted(pairs), site)
    return best
