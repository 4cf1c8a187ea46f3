from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

import planner_app as planner
from planner_app.ui.widgets.basics import EmptyState
from tests.ui.location.mouse import client_pixel, drag, pixel, site_pixel, toggle

EXAMPLES = Path(__file__).parents[2] / "location"


def test_dragging_shows_an_overload_at_once_and_reassigning_mends_it(open_map, settle):
    editor = open_map(planner.load(EXAMPLES / "capacitated" / "example" / "input"))
    document = editor.document
    toggle(editor, "S4")
    settle(document)
    assert document.plan.opened.tolist() == [3]
    document.solve()
    settle(document)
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

    before = document.result.tables["Open"]  # a site takes its clients along to new ground
    drag(editor, site_pixel(editor, "S7"), pixel(editor, 30, 55))
    settle(document)
    after = document.result.tables["Open"]
    assert after["Site"].iloc[-1].startswith("New site")
    assert after["Load"].tolist() == before["Load"].tolist()
    assert document.result.evaluation.feasible


def test_a_point_is_chosen_in_the_chart_then_kept_and_edited(open_map, settle):
    editor = open_map(planner.load(EXAMPLES / "tradeoff" / "example" / "input"))
    document, panel = editor.document, editor.view.panel
    assert isinstance(panel.currentWidget(), EmptyState)
    document.solve()
    settle(document)
    assert panel.title.text() == "Point 1 of 7"
    document.select("Front", [3])
    assert panel.title.text() == "Point 4 of 7"
    assert panel.chart.series[-1].y.tolist() == [1079]

    panel.chart.grab()  # lays it out
    box = panel.chart.getPlotItem().getViewBox()
    at = panel.chart.mapFromScene(box.mapViewToScene(QPointF(321, 1523)))
    QTest.mouseClick(panel.chart.viewport(), Qt.MouseButton.LeftButton, pos=at)
    assert editor.picture.scene.opened.tolist() == [2, 6]
    assert "Service cost 1,523 (+15)\nOpening cost 321 (−240)" in panel.text.text()
    assert "closes S5;" in panel.text.text()

    toggle(editor, "S1")
    drag(editor, site_pixel(editor, "S3"), site_pixel(editor, "S1"), release=False)
    assert "Keep this plan" in editor.page.banner.text.text()
    editor.gestures.cancel()
    assert len(document.plan) == 7
    assert editor.picture.content.title == "Point 7"
    panel.keep_button.click()
    settle(document)
    assert document.result.tables["Front"]["Point"].tolist() == [7]
    toggle(editor, "S1")
    settle(document)
    assert document.result.evaluation.figures[1].value == 321 + 360
    assert len(panel.chart.series[0].x) == 7

    panel.previous.trigger()
    settle(document)
    assert (len(document.plan), panel.title.text()) == (7, "Point 6 of 7")
