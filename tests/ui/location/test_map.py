import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

import planner_app as planner
from benchmarks.median import invented
from planner_app.core.control import Control
from planner_app.ui.shell.writing import export_choices
from planner_app.ui.widgets.map.content import ALERT_INK
from planner_app.ui.widgets.map.names import Names
from planner_app.ui.widgets.map.scale_bar import scale_bar
from tests.location.territories import case_of
from tests.ui.location.cases import CLIENTS, SITES, open_sites
from tests.ui.location.mouse import (
    LEFT,
    answer,
    choose,
    click,
    client_pixel,
    drag,
    pixel,
    site_pixel,
    toggle,
)


def test_a_drag_previews_snaps_and_undoes(solved, settle):
    document, editor = solved()
    before, near_middle = document.result.objective, site_pixel(editor, "middle") + QPoint(5, 4)
    drag(editor, site_pixel(editor, "west"), near_middle, release=False)
    previewed = document.preview.objective
    assert previewed > before == document.result.objective
    assert editor.canvas.content.opened.tolist() == [1, 2]
    QTest.mouseRelease(editor.canvas, LEFT, pos=near_middle)
    settle(document)
    assert (open_sites(document), document.result.objective) == (["middle", "east"], previewed)
    document.history.undo()
    settle(document)
    assert open_sites(document) == ["west", "east"]


def test_escape_abandons_a_drag_and_a_new_plan_does_not_end_a_pan(solved):
    document, editor = solved()
    drag(editor, site_pixel(editor, "west"), pixel(editor, 25, 30), release=False)
    QTest.keyClick(editor.canvas, Qt.Key.Key_Escape)
    QTest.mouseRelease(editor.canvas, LEFT, pos=pixel(editor, 25, 30))
    assert document.preview is None
    assert not document.checking
    assert editor.canvas.content is editor.picture.content

    start, left = pixel(editor, 25, 15), editor.canvas.viewport.left
    drag(editor, start, start + QPoint(20, 0), release=False)
    document.changed.emit()  # as for each better plan of a search
    QTest.mouseMove(editor.canvas, start + QPoint(50, 0))
    QTest.mouseRelease(editor.canvas, LEFT, pos=start + QPoint(50, 0))
    assert editor.canvas.viewport.left == left - 50


@pytest.mark.parametrize("sites", [{"Sites": SITES}, {}], ids=["listed", "clients as sites"])
def test_dropping_on_empty_ground_makes_a_site_in_one_step(solved, settle, sites):
    document, editor = solved(case_of(Clients=CLIENTS, **sites))
    rows = len(document.case.tables["Sites"])
    drag(editor, site_pixel(editor, open_sites(document)[0]), pixel(editor, 70, 20))
    settle(document)
    assert open_sites(document) == ["New site 1"]
    assert document.result.tables["Open"].loc[0, ["X", "Y"]].tolist() == pytest.approx(
        [70, 20], abs=0.2
    )
    document.history.undo()
    settle(document)
    assert len(document.case.tables["Sites"]) == rows
    assert document.result.status == "optimal"


def test_without_coordinates_a_drag_always_snaps(solved, settle):
    roads = {"From": list("abc"), "To": list("bcd"), "Length": 1}
    clients = {"Client": list("abcd"), "Demand": [9, 1, 1, 1]}
    document, editor = solved(case_of(Clients=clients, Roads=roads))
    drag(editor, site_pixel(editor, "a"), site_pixel(editor, "d") + QPoint(0, 25))
    settle(document)
    assert (open_sites(document), editor.picture.content.unit) == (["d"], None)
    assert "Trips follow the Roads table" in editor.page.banner.text.text()


def test_a_click_only_selects_even_if_it_is_unsteady_or_double(solved):
    document, editor = solved()
    for row, name in enumerate(SITES["Site"]):
        at = site_pixel(editor, name)
        drag(editor, at, at + QPoint(3, 3))
        QTest.mouseDClick(editor.canvas, LEFT, pos=at)
        assert (document.selection.table, document.selection.rows.tolist()) == ("Sites", [row])
        assert editor.panel.title.text() == name
    assert document.history.count() == 0


def test_a_command_opens_and_closes_and_the_broken_rule_is_shown(solved, settle):
    document, editor = solved()
    choose(editor, site_pixel(editor, "middle"), "Open the site")
    settle(document)
    assert "has 3 open sites" in editor.page.banner.text.text()
    editor.page.banner.remedy.click()
    settle(document)
    assert (document.case.settings["Open"], document.result.status) == (3, "feasible")
    assert editor.page.banner.isHidden()
    toggle(editor, "east")
    settle(document)
    assert open_sites(document) == ["west", "middle"]


def test_solving_again_keeps_what_is_forced_and_avoids_what_is_forbidden(solved, settle):
    document, editor = solved()
    for site, command in (("middle", "Force"), ("east", "Forbid")):
        choose(editor, site_pixel(editor, site), command)
        settle(document)
    assert "Breaks a rule" in [key.text for key in editor.picture.content.keys]
    document.solve()
    settle(document)
    assert open_sites(document) == ["west", "middle"]


def test_a_status_that_makes_an_error_can_be_taken_back_on_the_map(solved, settle):
    sites = SITES | {"Status": ["must open", "", ""]}
    document, editor = solved(case_of(Clients=CLIENTS, Sites=sites))
    choose(editor, site_pixel(editor, "east"), "Force")
    settle(document)
    assert "2 sites must open" in editor.page.banner.text.text()
    choose(editor, site_pixel(editor, "east"), "Leave")
    settle(document)
    assert document.result.evaluation.feasible
    assert document.instance is not None


def test_selection_goes_both_ways_and_hovering_tells(solved):
    document, editor = solved()
    shift = Qt.KeyboardModifier.ShiftModifier
    drag(editor, pixel(editor, -3, 53), pixel(editor, 20, 8), modifier=shift)
    assert (document.selection.table, document.selection.rows.tolist()) == ("Clients", [0, 1])
    assert editor.state.selected.sites.tolist() == [0]
    document.select("Open", [1])
    assert editor.panel.title.text() == "east"
    hovered = editor.gestures.hover_text(QPointF(client_pixel(editor, "d")))
    assert hovered == "d\nDemand 4\nServed by east, 20 away"
    revealed = []
    document.cell_requested.connect(lambda *cell: revealed.append(cell[:2]))
    choose(editor, client_pixel(editor, "c"), "Show in the table")
    assert revealed == [("Clients", 2)]


def test_a_drawn_region_limits_its_sites_and_takes_a_grid(solved, settle):
    document, editor = solved()
    editor.commands.regions.draw.trigger()
    for corner in ((-3, 15), (30, 15), (30, 45), (-3, 45)):
        click(editor, pixel(editor, *corner))
    QTest.keyClick(editor.canvas, Qt.Key.Key_Return)
    answer(editor, Region="Old town", Max_open=0)
    settle(document)
    assert 'Region "Old town" has 1 open site' in editor.page.banner.text.text()
    choose(editor, pixel(editor, 20, 30), "Grid")
    assert "wider spacing" in answer(editor, Spacing=0.001).fault.text()
    answer(editor, Spacing=12)
    settle(document)
    assert (document.instance.territory.site_region == "Old town").sum() == 1 + 9
    choose(editor, pixel(editor, 70, 20), "Add a site")
    settle(document)
    assert document.instance.territory.sites[-1] == "New site 1"


@pytest.mark.parametrize("typed", [{"type": "Feature"}, {}], ids=["typed", "untyped"])
def test_regions_come_from_geojson(solved, settle, tmp_path, typed):
    document, editor = solved()
    feature = {
        **typed,
        "properties": {"name": "East"},
        "geometry": shapely.box(80, 0, 120, 60).__geo_interface__,
    }
    (path := tmp_path / "regions.geojson").write_text(
        json.dumps(feature if typed else {"features": [feature]})
    )
    editor.commands.regions.read_file(path)
    settle(document)
    assert document.instance.territory.site_region.tolist() == ["", "", "East"]


def test_the_chart_of_counts_is_solved_adopted_and_exported(solved, settle, tmp_path):
    document, editor = solved()
    chart = editor.count_chart
    chart.low.setValue(2)
    document.checked.emit()
    document.changed.emit()
    assert chart.low.value() == 2
    chart.low.setValue(1)
    chart.start_button.click()
    settle(document)
    objectives = chart.chart.series[0].y
    assert [point.count for point in chart.points] == [1, 2, 3]
    assert objectives[0] > objectives[1] == document.result.objective
    chart.chart.point_clicked.emit(0, 0)
    settle(document)
    assert (document.case.settings["Open"], document.result.objective) == (1, objectives[0])
    choices = {choice.suffix: choice for choice in reversed(export_choices(editor))}
    for suffix, start in ((".xlsx", b"PK"), (".png", b"\x89PNG"), (".pdf", b"%PDF")):
        choices[suffix].prepare()(path := tmp_path / f"plan{suffix}", Control())
        assert path.read_bytes().startswith(start)
    assert "xl/media/image1.png" in zipfile.ZipFile(tmp_path / "plan.xlsx").namelist()
    assert "Number of sites" in pd.ExcelFile(tmp_path / "plan.xlsx", "calamine").sheet_names


def test_another_scenario_is_marked(solved):
    document, editor = solved()
    document.compare_with(planner.solve(case_of(Clients=CLIENTS, Sites=SITES)), "Lean")
    assert {"Not open in Lean", "Client moved"} <= {k.text for k in editor.picture.content.keys}


def test_every_client_that_breaks_a_rule_is_marked(open_map, settle):
    clients = {"X": np.arange(100.0), "Y": 0}
    editor = open_map(case_of(settings={"Open": 1, "Max distance": 9.5}, Clients=clients))
    editor.document.set_plan(np.array([0]), "Open the first")
    settle(editor.document)
    assert np.flatnonzero(editor.picture.content.client_ink == ALERT_INK).tolist() == [
        *range(10, 100)
    ]


def test_coverage_greys_out_whoever_is_beyond_the_radius(solved):
    case = case_of("coverage", {"Open": 1, "Radius": 25}, Clients=CLIENTS, Sites=SITES)
    _, editor = solved(case)
    assert editor.picture.scene.service.client.tolist() == [2, 3]
    assert "If opened: demand covered +3" in editor.gestures.hover_text(
        QPointF(site_pixel(editor, "west"))
    )


def test_a_case_still_without_open_is_drawn_and_one_without_clients_is_explained(open_map, settle):
    editor = open_map(case_of(settings={}, Clients=CLIENTS))
    assert editor.picture.instance is None
    editor.document.delete_rows("Clients", range(4))
    settle(editor.document)
    assert editor.page.pages.currentWidget() is editor.page.empty
    assert editor.page.to_clients.isVisible()


def test_a_few_places_are_named_in_place_of_the_towns_beside_them(open_map, monkeypatch):
    towns = {"Client": ["Kölle", "Minga"], "Latitude": [50.94, 48.14], "Longitude": [6.96, 11.58]}
    editor, written = open_map(case_of(Clients=towns)), set()
    monkeypatch.setattr(Names, "_put", lambda _, name, *rest, **more: written.add(name))
    editor.canvas.grab()
    assert {"Kölle", "Minga", "Stuttgart"} <= written
    assert not {"Köln", "Bonn", "Munich"} & written
    assert editor.page.legend.geometry().top() > editor.canvas.geometry().bottom()


def test_a_crowd_is_gathered_and_a_pan_paints_what_a_fresh_frame_would(open_map):
    editor = open_map(planner.Case("median", invented(30_000, 40, True), {"Open": 3}))
    canvas = editor.canvas

    def pixels():
        image = canvas.grab().toImage()
        return np.array(image.constBits(), int)

    pixels()
    canvas.look(canvas.viewport.moved(37, -21))
    shifted = pixels()
    canvas.show_links(canvas.links)
    assert (np.abs(shifted - pixels()) > 40).mean() < 0.002
    assert len(canvas.crowd.dots(canvas.content, canvas.viewport.scale).client) < 5_000
    length, words = scale_bar(canvas.viewport, canvas.content)
    kilometres_per_pixel = 111.3 * np.cos(np.radians(49.3)) / canvas.viewport.scale
    assert float(words.removesuffix(" km")) == pytest.approx(
        length * kilometres_per_pixel, rel=0.02
    )


def test_in_the_window_the_map_holds_still_while_a_site_is_dragged(open_window, settle, qtbot):
    window = open_window(case_of(settings={"Open": 2}, Clients=CLIENTS, Sites=SITES))
    window.document.solve()
    settle(window.document)
    qtbot.wait(50)
    editor, middle = window.editor, site_pixel(window.editor, "middle")
    drag(editor, site_pixel(editor, "west"), middle)
    settle(window.document)
    assert open_sites(window.document) == ["middle", "east"]
    assert site_pixel(editor, "middle") == middle
