"""Small random cases, and every plan of one by exhaustive search."""

import itertools

import numpy as np
import pandas as pd
from scipy.optimize import linprog

import planner_app as planner
from planner_app.core import solving
from planner_app.core.control import Control
from planner_app.problems import problem_named


def random_case(seed, problem="capacitated", sites=4, clients=6, **settings):
    """Each optional feature is drawn on its own. Sites and clients are named by their position."""
    random = np.random.default_rng(seed)

    def maybe(chance):
        return random.random() < chance

    def numbers(low, high, shape, fractional):
        return random.uniform(low, high, shape) if fractional else random.integers(low, high, shape)

    sites, clients = (
        random.integers(max(1, sites - 2), sites + 1),
        random.integers(clients // 2, clients + 1),
    )
    demand = numbers(0, 10, clients, maybe(0.4))
    typical = max(9, demand.sum() / sites * random.uniform(1.1, 2.5))
    capacity = np.round(typical * random.uniform(0.6, 1.4, sites), random.choice([0, 3]))
    capacity[random.random(sites) < random.choice([0, 0, 0, 0.3, 1])] = np.nan
    fractional = maybe(0.4)
    site_table = {"Site": range(sites), "Capacity": capacity}
    site_table["Fixed cost"] = numbers(0, random.choice([3, 15, 80]), sites, fractional)
    tables = {"Clients": pd.DataFrame({"Client": range(clients), "Demand": demand})}
    if maybe(0.3):
        site_table["Status"] = random.choice(["must open", "closed", *4 * ["may open"]], sites)
    if maybe(0.3):
        site_table["Region"] = random.choice(["north", "south"], sites)
        limits = {"Max open": [sites, 1 + sites // 4], "Min open": [random.integers(3), 0]}
        tables["Regions"] = pd.DataFrame({"Region": ["north", "south"], **limits})
    links = pd.DataFrame(
        itertools.product(range(clients), range(sites)), columns=["Client", "Site"]
    )
    links["Cost"] = numbers(0, 30, len(links), fractional)
    links["Time"] = numbers(1, 12, len(links), False) / 4
    tables["Links"] = links[random.random(len(links)) < random.choice([0.8, 1])]
    tables["Sites"] = pd.DataFrame(site_table)
    drawn = {"Sourcing": "split" if maybe(0.3) else "single"}
    if maybe(0.3):
        drawn["Open"] = random.integers((sites + 1) // 2, sites + 1)
    return planner.Case(problem, tables, drawn | settings)


def every_plan(case, by_time=False):
    """Opening cost, service cost and longest time of every plan that could be on a front."""
    sites, links = case.tables["Sites"], case.tables["Links"]
    demand = case.tables["Clients"]["Demand"].to_numpy(float)
    capacity = sites["Capacity"].fillna(1e6).to_numpy()
    cost, time = np.full((2, len(demand), len(sites)), np.inf)
    cost[links["Client"], links["Site"]] = links["Cost"]
    time[links["Client"], links["Site"]] = links["Time"]
    serve = _split if case.settings["Sourcing"] == "split" else _single
    for chosen in itertools.product((False, True), repeat=len(sites)):
        opened = np.flatnonzero(chosen)
        if len(opened) and _keeps_rules(case, sites.iloc[opened]):
            found = serve(cost[:, opened], time[:, opened], demand, capacity[opened], by_time)
            opening = sites["Fixed cost"].iloc[opened].sum()
            yield from ((opening, service, longest) for service, longest in found)


def _keeps_rules(case, opened):
    sites = case.tables["Sites"]
    if "Status" in sites and (
        (opened["Status"] == "closed").any()
        or (opened["Status"] == "must open").sum() < (sites["Status"] == "must open").sum()
    ):
        return False
    for region, most, least in case.tables.get("Regions", pd.DataFrame()).to_numpy():
        if not least <= (opened["Region"] == region).sum() <= most:
            return False
    return case.settings.get("Open", len(opened)) == len(opened)


def _single(cost, time, demand, capacity, by_time):
    clients, sites = cost.shape
    ways = np.array(list(itertools.product(range(sites), repeat=clients)))
    loads = np.stack([(ways == site) @ demand for site in range(sites)], axis=1)
    service, longest = (
        cost[range(clients), ways].sum(axis=1),
        time[range(clients), ways].max(axis=1),
    )
    valid = (loads <= capacity + 1e-9).all(axis=1) & np.isfinite(service)
    return [(service[valid & (longest == t)].min(), t) for t in np.unique(longest[valid])]


def _split(cost, time, demand, capacity, by_time):
    clients, sites = cost.shape
    for longest in np.unique(time[np.isfinite(time)])[::-1]:
        best = linprog(
            np.nan_to_num(cost, posinf=0).ravel(),
            np.kron(demand, np.eye(sites)),
            capacity,
            np.kron(np.eye(clients), np.ones(sites)),
            np.ones(clients),
            [(0, int(usable)) for usable in (time <= longest).ravel()],
        )
        if best.success:
            yield best.fun, longest
        if not (best.success and by_time):
            return


def solver_for(case):
    """Checks the case once. A result is None if it is refused or proven to have no plan."""
    prepared = solving.prepare(problem_named(case.problem), case)

    def solved(method="auto", options=None, threads=1):
        if prepared.instance is None:
            return None
        result = solving.solve(prepared, method, options, Control(threads=threads))
        return None if result.status == "infeasible" else result

    return solved


def awkward_case(seed, problem="capacitated", **settings):
    """A case with decimal demands and sites that hold nothing, next to nothing or everything; the
    same in very small or large units; and what its costs were multiplied by."""
    random = np.random.default_rng(seed)
    case = random_case(seed, problem, Sourcing=["single", "split"][seed % 2], **settings)
    clients, sites, links = (case.tables[name] for name in ("Clients", "Sites", "Links"))
    clients["Demand"] = clients["Demand"].round(1) / 10
    sites["Capacity"] = sites["Capacity"].round(1) / 5
    sites.loc[random.integers(len(sites)), "Capacity"] = random.choice([0, 0, 1e-13, 1e15])
    demand, cost = random.choice([1, 1e-9, 1e11], 2)
    scaled = {
        "Clients": clients.assign(Demand=clients["Demand"] * demand),
        "Sites": sites.assign(
            **{"Capacity": sites["Capacity"] * demand, "Fixed cost": sites["Fixed cost"] * cost}
        ),
        "Links": links.assign(Cost=links["Cost"] * cost),
    }
    return case, planner.Case(problem, case.tables | scaled, case.settings), cost
