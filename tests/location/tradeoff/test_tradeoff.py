import json
from pathlib import Path

import pandas as pd
import pytest

import planner_app as planner

EXAMPLE = Path(__file__).parent / "example"


@pytest.fixture
def case():
    return planner.load(EXAMPLE / "input")


@pytest.fixture
def given():
    return {path.stem: pd.read_csv(path) for path in (EXAMPLE / "plan").iterdir()}


def test_the_example_has_its_known_front(case, given):
    result = planner.solve(case)
    assert (result.status, result.objective, result.bound) == ("optimal", 1046, 1046)
    pd.testing.assert_frame_equal(
        result.tables["Front"].iloc[:, :3], given["front"], check_dtype=False
    )
    assert planner.evaluate(case, given).feasible


def test_a_dominated_point_and_a_broken_plan_are_named(case, given):
    given["open"].loc[len(given["open"])] = ["S1", 7]
    given["assignments"] = given["assignments"].iloc[1:]
    texts = [message.text for message in planner.evaluate(case, given).broken]
    assert 'Point 1: Client "C1" is not served.' in texts
    assert "Point 7 is no better than point 6 on either count." in texts


def test_a_plan_without_points_is_a_front_of_one(case, given):
    tables = {k: v[v["Point"] == 7].drop(columns="Point") for k, v in given.items() if k != "front"}
    assert [figure.value for figure in planner.evaluate(case, tables).figures[:2]] == [1523, 321]


@pytest.mark.parametrize(
    ("columns", "longest"), [("Distance", 3), ("Distance Cost", 5), ("Cost Time", 7)]
)
def test_time_defaults_to_cost_and_then_to_distance(columns, longest):
    link = pd.DataFrame({"Client": ["a"], "Site": "A", "Distance": 3, "Cost": 5, "Time": 7})
    tables = {
        "Clients": pd.DataFrame({"Client": ["a"], "Demand": 2}),
        "Sites": pd.DataFrame({"Site": ["A"]}),
        "Links": link[["Client", "Site", *columns.split()]],
    }
    front = planner.solve(planner.Case("tradeoff", tables)).tables["Front"]
    assert front["Longest time"].tolist() == [longest]


def test_exports_hold_the_front_and_read_back(case, tmp_path):
    result = planner.solve(case)
    result.export(tmp_path / "front.xlsx")
    sheets = pd.read_excel(
        tmp_path / "front.xlsx", ["Front", "Open", "Assignments"], engine="calamine"
    )
    assert sheets["Front"]["Closes"].iloc[-1] == "S5"
    assert planner.evaluate(case, sheets) == result.evaluation
    result.export(tmp_path / "first.geojson")
    features = json.loads((tmp_path / "first.geojson").read_text())["features"]
    assert sum(feature["properties"]["Kind"] == "assignment" for feature in features) == 12
