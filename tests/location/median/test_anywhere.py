import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import planner_app as planner
from benchmarks.median import invented
from planner_app.core.control import Control
from planner_app.core.solving import solve
from planner_app.files.reading import read_plan_tables
from planner_app.location.geometry.metrics import StraightLines
from tests.location.territories import case_of, messages, prepared

ANYWHERE = {"Candidates": "anywhere"}
TRIANGLE = {"Client": list("abc"), "X": [0, 2, 1], "Y": [0, 0, 3**0.5]}
CITIES = {
    "Client": ["Hamburg", "Munich", "Cologne", "Dresden"],
    "Latitude": [53.55, 48.14, 50.94, 51.05],
    "Longitude": [9.99, 11.58, 6.96, 13.74],
}


def best_of_all_partitions(xy, demand, count, geographic):
    """Each part's median comes from a general optimiser, or is one of its clients."""

    def median_cost(part):
        def cost(at):
            metric = StraightLines(xy, np.array([at]), geographic)
            return demand[part] @ metric.pairs(part, np.zeros(len(part), int))

        start = min([*xy[part], xy[part].mean(axis=0)], key=cost)
        if len(part) < 3:
            return cost(start)
        return minimize(cost, start, method="Nelder-Mead", tol=1e-4 * np.ptp(xy)).fun

    labels = [(0, *rest) for rest in product(range(count), repeat=len(xy) - 1)]
    partitions = [[tuple(np.flatnonzero(np.equal(row, k))) for k in set(row)] for row in labels]
    costs = {part: median_cost(np.array(part)) for part in set().union(*partitions)}
    return min(sum(costs[part] for part in partition) for partition in partitions)


@settings(max_examples=5)
@given(st.integers(0, 10**6), st.sampled_from([1e-6, 1e7, "near", "far"]), st.integers(1, 2))
@example(1, "near", 2)
@example(2, "far", 2)
def test_plan_and_bound_match_exhaustive_search(seed, size, count):
    random, geographic = np.random.default_rng(seed), isinstance(size, str)
    xy = random.uniform(0, {"near": 1, "far": 50}.get(size, size), (5, 2))
    demand = random.integers(0, 5, 5) * random.choice([1e-12, 0.1, 1e12])
    clients = pd.DataFrame(xy, columns=["Longitude", "Latitude"] if geographic else ["X", "Y"])
    clients = clients.assign(Client=range(5), Demand=demand)
    case = planner.Case("median", {"Clients": clients}, {"Open": count} | ANYWHERE)
    bounds = [0]
    control = Control(listener=lambda progress: bounds.append(progress.bound or 0))
    result = solve(prepared(case), "auto", {"gap": 1e-3}, control)
    best = best_of_all_partitions(xy, demand, count, geographic)
    assert result.objective <= best * (1 + 2e-3)
    assert 0.99 * best <= max(bounds) <= min(best, result.objective) * (1 + 1e-9)


def test_the_middle_of_a_triangle_beats_its_corners():
    result = planner.solve(case_of(settings={"Open": 1} | ANYWHERE, Clients=TRIANGLE))
    assert (result.status, result.objective) == ("optimal", pytest.approx(2 * 3**0.5))


def test_a_plan_on_the_globe_is_named_exported_and_read_back(tmp_path):
    store = {"Site": ["Store"], "Latitude": [48.1], "Longitude": [11.5], "Status": "existing"}
    case = case_of(settings={"New sites": 1} | ANYWHERE, Clients=CITIES, Sites=store)
    result = planner.solve(case, options={"gap": 0.01})
    old, new = result.tables["Open"]["Site"]
    assert (old, new[:5]) == ("Store", "Near ")
    assert new[5:] not in CITIES["Client"]
    for name in ("plan", "plan.xlsx"):
        result.export(tmp_path / name)
        read = planner.evaluate(
            case, read_plan_tables(tmp_path / name, result.problem, Control()).tables
        )
        assert (read.objective, read.broken) == (pytest.approx(result.objective), ())
    result.export(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"]
    assert sum(feature["properties"]["Kind"] == "assignment" for feature in features) == 4


def test_a_new_site_needs_a_position():
    case = case_of(settings={"Open": 1} | ANYWHERE, Clients=TRIANGLE)
    with pytest.raises(planner.InputError, match="needs X and Y"):
        planner.evaluate(case, {"Open": pd.DataFrame({"Site": ["elsewhere"]})})


def test_max_distance_holds_a_site_between_the_clients():
    clients = {"Client": ["city", "farm"], "X": [0, 10], "Y": 0, "Demand": [9, 1]}
    case = case_of(settings={"Open": 1, "Max distance": 6} | ANYWHERE, Clients=clients)
    result = planner.solve(case, options={"gap": 0.9})
    assert result.tables["Open"]["X"].item() == pytest.approx(4, abs=1e-3)
    refused = planner.solve(case.with_settings({"Max distance": 4}))
    assert (refused.status, refused.messages[0].cure.value) == (
        "infeasible",
        pytest.approx(5, 1e-2),
    )


def test_it_is_refused_where_other_places_have_no_distance():
    links = {"Client": list("abc"), "Site": "a", "Distance": 1}
    case = case_of(settings={"Open": 1} | ANYWHERE, Clients=TRIANGLE, Links=links)
    assert "cannot go anywhere" in messages(case)


def test_many_sites_beat_the_best_plan_on_the_clients():
    case = planner.Case("median", {"Clients": invented(80, 1)["Clients"]}, {"Open": 12})
    listed = planner.solve(case).objective
    free = planner.solve(case.with_settings(ANYWHERE), options={"gap": 0.02}, threads=1)
    assert 0.9 * listed < free.bound <= free.objective < listed
