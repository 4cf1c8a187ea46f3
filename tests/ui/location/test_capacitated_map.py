from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

import planner_app as planner
from tests.ui.location.mouse import click, client_pixel, drag, pixel, site_pixel

EXAMPLES = Path(__file__).parents[2] / "location"


@pytest.fixture
def solved(open_map, settle):
    def opened(problem):
        editor = open_map(planner.load(EXAMPLES / problem / "example" / "input"))
        editor.document.solve()
        settle(editor.document)
        return editor

    return opened


def test_dragging_a_client_shows_the_overload_at_once_and_reassigning_mends_it(solved, settle):
    editor = solved("capacitated")
    document = editor.document
    assert np.nanmax(editor.picture.scene.levels) <= 1
    drag(editor, client_pixel(editor, "C8"), site_pixel(editor, "S4"), release=False)
    assert document.preview.objective > 1733
    assert "above its capacity of 20" in document.preview.broken[0].text
    QTest.mouseRelease(editor.canvas, Qt.MouseButton.LeftButton, pos=site_pixel(editor, "S4"))
    settle(document)
    assert editor.picture.scene.levels[3] > 1
    assert "too much" in editor.view.site_lines(document.instance, document.plan, 3)[0]
    editor.view.reassign.trigger()
    settle(document)
    assert (document.result.status, document.result.objective) == ("optimal", 1733)


def test_a_site_takes_its_clients_along_to_new_ground(solved, settle):
    editor = solved("capacitated")
    document, before = editor.document, editor.document.result.tables["Open"]
    drag(editor, site_pixel(editor, "S7"), pixel(editor, 30, 55))
    settle(document)
    after = document.result.tables["Open"]
    assert after["Site"].iloc[-1].startswith("New site")
    assert after["Load"].tolist() == before["Load"].tolist()
    assert document.result.evaluation.feasible


def test_a_point_is_chosen_in_the_chart_then_kept_and_edited(solved, settle):
    editor = solved("tradeoff")
    document, panel = editor.document, editor.view.panel
    assert panel.title.text() == "Point 1 of 7"
    box = panel.chart.getPlotItem().getViewBox()
    at = panel.chart.mapFromScene(box.mapViewToScene(QPointF(321, 1523)))
    QTest.mouseClick(panel.chart.viewport(), Qt.MouseButton.LeftButton, pos=at)
    assert editor.picture.scene.opened.tolist() == [2, 6]
    assert "service cost +15, opening cost −240" in panel.text.text()
    assert "Closes S5." in panel.text.text()

    click(editor, site_pixel(editor, "S1"))
    assert len(document.plan) == 7
    panel.keep_button.click()
    settle(document)
    assert document.result.tables["Front"]["Point"].tolist() == [7]
    click(editor, site_pixel(editor, "S1"))
    settle(document)
    assert document.result.evaluation.figures[1].value == 321 + 360
    assert len(panel.chart.series[0].x) == 7

    panel.previous.trigger()
    settle(document)
    assert (len(document.plan), panel.title.text()) == (7, "Point 6 of 7")


def test_the_chart_follows_the_search_and_the_front_table(open_map, settle):
    editor = open_map(planner.load(EXAMPLES / "tradeoff" / "example" / "input"))
    document, panel = editor.document, editor.view.panel
    assert panel.title.text() == "No plan yet"
    document.solve()
    settle(document)
    document.select("Front", [3])
    assert panel.title.text() == "Point 4 of 7"
    assert panel.chart.series[-1].y.tolist() == [1079]
