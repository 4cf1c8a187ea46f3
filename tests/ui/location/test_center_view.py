import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from planner_app.ui.editors.location.overlays import Reach, Rings
from tests.location.territories import case_of
from tests.ui.location.mouse import drag, site_pixel, toggle

CLIENTS = {"Client": list("abcd"), "X": [0, 30, 70, 100], "Y": [10, 50, 50, 10]}
SITES = {"Site": ["west", "middle", "east", "north"], "X": [0, 50, 90, 50], "Y": [30, 30, 30, 70]}


@pytest.fixture
def solved(open_map, settle):
    def opened(problem, **settings):
        editor = open_map(case_of(problem, settings, Clients=CLIENTS, Sites=SITES))
        editor.document.solve()
        settle(editor.document)
        return editor.document, editor

    return opened


def shown(editor):
    return set(editor.document.instance.territory.sites[editor.picture.scene.opened])


def periods(document, column="Period"):
    return document.result.tables["Open"].set_index("Site")[column].to_dict()


def overlay(editor, kind):
    return next(drawn for drawn in editor.picture.scene.overlays if isinstance(drawn, kind))


def test_the_slider_shows_each_period_and_is_hidden_for_one(solved, settle):
    document, editor = solved("center", Open="1; 3")
    assert shown(editor) == {"west", "middle", "east"}
    QTest.keyClick(editor.view.slider, Qt.Key.Key_Left)
    assert shown(editor) == {"middle"}
    assert overlay(editor, Reach).radius == document.result.tables["Periods"]["Radius"][0]
    assert overlay(editor, Rings).label == "Opens later"
    assert editor.view.strip.caption.text().startswith("1 of 2: 1 site")
    assert editor.picture.content.title == "Period 1 of 2"

    document.set_setting("Open", "2")
    document.solve()
    settle(document)
    assert not editor.view.slider.isVisible()
    assert "in stages" in editor.view.strip.caption.text()
    assert len(overlay(editor, Reach).sites) == 2


def test_a_dragged_site_keeps_its_periods_and_undoes(solved, settle):
    document, editor = solved("center", Open="1; 3")
    before = document.result.objective
    editor.view.slider.setValue(1)
    drag(editor, site_pixel(editor, "middle"), site_pixel(editor, "west"))
    settle(document)
    assert periods(document) == {"west": 1, "middle": 2, "east": 2}
    assert document.result.evaluation.feasible
    assert document.result.objective > before
    document.history.undo()
    settle(document)
    assert document.result.objective == before


def test_a_click_changes_the_period_shown_and_keeps_the_plan_nested(solved, settle):
    document, editor = solved("center", Open="1; 3")
    editor.view.slider.setValue(1)
    toggle(editor, "middle")
    settle(document)
    assert periods(document)["middle"] == 2
    assert document.result.evaluation.broken[0].text.startswith("Period 1: The plan has 0")
    toggle(editor, "east")
    settle(document)
    assert periods(document)["east"] == 1
    assert document.result.evaluation.feasible


def test_closing_a_site_of_a_shrinking_network_keeps_it_in_earlier_periods(solved, settle):
    document, editor = solved("center", Open="3; 1", Regret="relative")
    editor.view.slider.setValue(2)
    for name in ("middle", "west"):
        toggle(editor, name)
        settle(document)
    assert periods(document, "Last period") == {"west": 2, "middle": 1, "east": 1}
    assert document.result.objective > 0


def test_the_obnoxious_map_names_the_nearest_client(solved):
    document, editor = solved("obnoxious", Open=1)
    assert shown(editor) == {"west"}
    assert overlay(editor, Rings).label == "Nearest client, 20 away"
    lines = editor.view.site_lines(document.instance, document.plan, 3)
    assert lines == [
        "Nearest client: b, 28.28 away",
        "If opened: demand × distance −76.17",
    ]
