from dataclasses import replace

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from tests.location.territories import (
    MAGNITUDES,
    case_of,
    every_objective,
    near,
    prepared,
    random_tables,
    scaled,
    solved_by_each_method,
    valid_count,
)

LINE = {"Client": ["city", "town", "farm"], "X": [0, 4, 10.003], "Y": 0, "Demand": [9, 2, 0]}


@settings(max_examples=20)
@given(st.integers(0, 10**6), MAGNITUDES, st.sampled_from([0.8, 1, 1.1, 1.3]))
def test_methods_match_exhaustive_search(seed, magnitudes, looseness):
    tables = random_tables(seed, sites=7)
    count = valid_count(tables, seed)
    case = planner.Case("median", scaled(tables, magnitudes), {"Open": count})
    least = planner.solve(replace(case, problem="center")).objective or 1
    checked = prepared(case.with_settings({"Max distance": least * looseness}))
    objectives = every_objective(checked, [count])
    for result in solved_by_each_method(checked, seed):
        assert result.status == ("optimal" if objectives else "infeasible")
        assert result.objective == near(min(objectives, default=None))
        if not objectives and (cure := result.messages[0].cure):
            assert least <= cure.value <= least * 1.002


def test_no_plan_names_the_clients_and_the_least_limit():
    case = case_of(settings={"Open": 1, "Max distance": 5}, Clients=LINE)
    (message,) = planner.solve(case).messages
    assert 'leaves out "farm". The least that works is 6.00' in message.text
    result = planner.solve(case.with_settings({"Max distance": message.cure.value}))
    assert (result.status, result.tables["Open"]["Site"].tolist()) == ("optimal", ["town"])


def test_a_plan_made_by_hand_is_held_to_it():
    case = case_of(settings={"Open": 1, "Max distance": 7}, Clients=LINE)
    (broken,) = planner.evaluate(case, {"Open": pd.DataFrame({"Site": ["city"]})}).broken
    assert (broken.row, "Max distance is 7" in broken.text) == (2, True)


def test_it_may_have_a_unit():
    clients = {"Client": ["a", "b"], "Latitude": [50, 51], "Longitude": 8}
    case = case_of(settings={"Open": 1, "Max distance": "70 miles"}, Clients=clients)
    assert np.isclose(prepared(case).instance.max_distance, 112.654)
    assert planner.solve(case).status == "optimal"
