"""Small location cases for tests, and the best plan of one by exhaustive search."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import planner_app as planner
from planner_app.core.control import Control
from planner_app.core.solving import prepare, solve
from planner_app.problems import problem_named


def case_of(problem="median", settings=None, **tables):
    frames = {name: pd.DataFrame(columns) for name, columns in tables.items()}
    return planner.Case(problem, frames, {"Open": 1} if settings is None else settings)


def prepared(case):
    return prepare(problem_named(case.problem), case)


def messages(case, severity="error"):
    return "\n".join(str(m) for m in prepared(case).messages if m.severity == severity)


def random_tables(seed, clients=None, sites=None):
    """Points, links or roads, with whole or fractional data, and with or without rules."""
    random = np.random.default_rng(seed)
    clients, sites = clients or random.integers(1, 25), sites or random.integers(2, 10)
    decimals = random.choice([0, 3])

    def places(count, heading):
        table = pd.DataFrame(random.uniform(0, 60, (count, 2)).round(decimals), columns=["X", "Y"])
        return table.assign(**{heading: [f"{heading[0]}{row}" for row in range(count)]})

    tables = {"Clients": places(clients, "Client"), "Sites": places(sites, "Site")}
    tables["Clients"]["Demand"] = random.uniform(0, 6, clients).round(decimals)
    source = random.choice(["points", "links", "roads"])
    if source == "links":
        links = tables["Clients"][["Client"]].merge(tables["Sites"][["Site"]], how="cross")
        links["Distance"] = random.uniform(0, 60, len(links)).round(decimals)
        kept = random.random((clients, sites)) < random.choice([0.5, 1])
        kept[np.arange(clients), random.integers(2, size=clients)] = True
        tables["Links"] = links[kept.ravel()]
    if source == "roads":
        nodes = random.permutation([*tables["Clients"]["Client"], *tables["Sites"]["Site"]])
        ends = [nodes[random.integers(node)] for node in range(1, len(nodes))]
        length = random.uniform(0, 15, len(ends)).round(decimals)
        tables["Roads"] = pd.DataFrame({"From": nodes[1:], "To": ends, "Length": length})
    if random.random() < 0.6:
        status = random.choice(["may open", "must open", "closed"], sites, p=[0.8, 0.1, 0.1])
        status[:2] = "may open"
        region = np.array(["A", "B", *random.choice(["A", "B", ""], sites - 2)])
        forced = [((region == name) & (status == "must open")).sum() for name in "AB"]
        tables["Sites"] = tables["Sites"].assign(Status=status, Region=region)
        most, least = np.maximum(forced, random.integers(1, 4, 2)), random.integers(0, 2, 2)
        tables["Regions"] = pd.DataFrame(
            {"Region": ["A", "B"], "Max open": most, "Min open": least}
        )
    return tables


def every_objective(checked, sizes):
    """The objective of each valid set of sites of these sizes."""
    sites = range(len(checked.instance.territory.sites))
    plans = (np.array(plan, int) for size in sizes for plan in combinations(sites, size))
    evaluations = (checked.problem.evaluate(checked.instance, plan) for plan in plans)
    return [evaluation.objective for evaluation in evaluations if evaluation.feasible]


def valid_count(tables, seed):
    """A number of sites that the rules of `random_tables` allow."""
    if "Regions" not in tables:
        return 1 + seed % min(len(tables["Sites"]), 5)
    rules = prepared(planner.Case("coverage", tables, {"Radius": 1e9})).instance.territory.rules
    return int(np.clip(1 + seed % 5, rules.fewest_open, rules.most_open))


def solved_by_each_method(checked, seed):
    methods = (method.name for method in checked.problem.methods)
    return [solve(checked, name, control=Control(threads=1 + seed % 2)) for name in methods]


MAGNITUDES = st.sampled_from([(1, 1), (1e-12, 1), (0.1, 1e-7), (1e12, 1), (1e-3, 1e8), (0, 1)])


def scaled(tables, magnitudes):
    """The tables with every demand and every length multiplied by these two factors."""
    demand, length = magnitudes
    factors = {"Demand": demand, "X": length, "Y": length, "Distance": length, "Length": length}
    return {
        name: table.assign(**{c: table[c] * factors[c] for c in table if c in factors})
        for name, table in tables.items()
    }


def near(value):
    """Equal to a millionth of its own size, however small that is."""
    return value and pytest.approx(value, rel=1e-6, abs=0)
