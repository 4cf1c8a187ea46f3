"""Small balanced cases, and their best plan by exhaustive search."""

from itertools import product

import numpy as np

import planner_app as planner
from tests.location.territories import random_tables


def random_case(seed, clients=None, sites=None):
    """From roomy to impossible, with preferences given, derived, or some of each."""
    random = np.random.default_rng(seed + 1)
    clients, sites = clients or random.integers(1, 7), sites or random.integers(2, 6)
    tables = random_tables(seed, clients, sites)
    tables["Clients"]["Area type"] = random.choice(["urban", "rural"], clients)
    for places in (tables["Clients"], tables["Sites"]):
        places[["X", "Y"]] /= 8
    tables["Sites"]["Capacity"] = (
        random.uniform(0.3, 2, sites) * clients * random.choice([0.4, 1, 2])
    )
    if "Links" in tables:
        links = tables["Links"]
        given = random.random(len(links)) < random.choice([0.7, 1])
        preference = np.where(given, random.uniform(0, 1, len(links)).round(1), np.nan)
        tables["Links"] = links.assign(Preference=preference)
    return planner.Case("balanced", tables, {"Open": random.integers(1, sites + 1)})


def least_cost(instance):
    """Infinite if there is no plan."""
    territory, rules = instance.territory, instance.territory.rules
    clients, sites = np.arange(len(territory.clients)), np.arange(len(territory.sites))
    site_of = np.array(list(product(sites, repeat=len(clients))))
    brought = (territory.demand * instance.preference(clients, site_of))[..., None]
    goes = site_of[..., None] == sites
    load = np.where(goes, brought, 0).sum(axis=1)
    opened = goes.any(axis=1) | rules.forced
    used = opened @ (rules.region[:, None] == np.arange(len(rules.least))).astype(int)
    valid = (load <= territory.capacity + 1e-9).all(axis=1) & ~(opened & rules.closed).any(axis=1)
    valid &= (used <= rules.most).all(axis=1)
    valid &= np.maximum(used, rules.least).sum(axis=1) <= instance.count
    cost = (territory.capacity * (1 - load / territory.capacity) ** 2).sum(axis=1)
    return cost[valid].min(initial=np.inf)
