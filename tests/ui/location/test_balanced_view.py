import numpy as np
import pytest

from planner_app.location.balanced.analysis.usage import ACCESS
from planner_app.location.balanced.plan import Plan
from tests.location.territories import case_of
from tests.ui.location.mouse import client_pixel, drag, site_pixel, toggle

CLIENTS = {"Client": list("abcd"), "X": [0, 3, 6, 9], "Y": [1, 2, 1, 2], "Demand": 100}
CLIENTS["Area type"] = ["urban", "rural", "rural", "rural"]
SITES = {"Site": list("PQR"), "X": [0, 5, 9], "Y": 0, "Capacity": 300}


@pytest.fixture
def editor(open_map, settle):
    editor = open_map(case_of("balanced", {"Open": 2}, Clients=CLIENTS, Sites=SITES))
    editor.document.set_plan(Plan(np.array([0, 2]), np.array([0, 0, 2, 2])), "Start")
    settle(editor.document)
    return editor


def served_by(editor, settle):
    settle(editor.document)
    return "".join(editor.document.result.tables["Assignments"]["Site"])


def test_sites_are_coloured_by_utilisation(editor):
    scene = editor.picture.scene
    assert scene.colour_by_level
    assert scene.levels[[0, 2]] == pytest.approx(
        editor.document.result.tables["Open"]["Utilisation"]
    )
    assert "Utilisation" in editor.gestures.hover_text(site_pixel(editor, "P").toPointF())


def test_closing_a_site_reassigns_its_clients_at_once(editor, settle):
    toggle(editor, "R")
    assert editor.document.plan.site_of.tolist() == [0, 0, 0, 0]
    assert served_by(editor, settle) == "PPPP"
    assert editor.document.result.evaluation.feasible


def test_opening_a_site_draws_clients_and_may_break_the_budget(editor, settle):
    toggle(editor, "Q")
    assert served_by(editor, settle) == "PQQR"
    assert "has 3 open sites" in editor.document.result.evaluation.broken[0].text


def test_sites_and_clients_can_be_dragged(editor, settle):
    drag(editor, site_pixel(editor, "R"), site_pixel(editor, "Q"))
    assert served_by(editor, settle) == "PPQQ"
    drag(editor, client_pixel(editor, "d"), site_pixel(editor, "P"))
    assert served_by(editor, settle) == "PPQP"


def test_before_and_after_keeps_rural_and_urban_apart(editor, settle):
    page = editor.view.comparison
    page.show()
    settle(editor.document)

    def access(group):
        return [float(page.cells[ACCESS, group, plan].text()) for plan in ("Before", "After")]

    assert access("Rural")[0] > access("Rural")[1]
    assert access("Urban") == [77.5, 77.5]
    assert [np.sum(series.y) for series in page.chart.series] == [2, 3]
    page.group.setCurrentIndex(1)
    assert np.sum(page.chart.series[1].y) == 2


def test_the_chart_against_the_number_of_sites_has_a_line_for_each_area(editor, settle):
    counts = editor.count_chart
    counts.start_button.click()
    settle(editor.document)
    assert [series.name for series in counts.chart.series[:3]] == ["All", "Rural", "Urban"]
    assert list(counts.chart.series[0].y) == sorted(counts.chart.series[0].y)
