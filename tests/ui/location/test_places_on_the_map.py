"""The review list, the postcode download, and road maps."""

# ruff: noqa: F811

import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from planner_app.location.places import download
from planner_app.location.roads.map_travel import MapTravel
from planner_app.ui.widgets import dialogs
from tests.location.roads.test_road_map import KM, ON_RING, RING, on_map  # noqa: F401
from tests.location.territories import case_of
from tests.location.test_places import server  # noqa: F401
from tests.ui.location.cases import open_sites
from tests.ui.location.mouse import (
    LEFT,
    answer,
    click,
    client_pixel,
    drag,
    pixel,
    site_pixel,
    trigger,
)


def test_an_unplaced_row_is_dragged_onto_the_map_and_a_namesake_is_picked(open_map, settle):
    towns = {"Town": ["Qqxyz", "Portland", "Seattle", "Miami"], "State": ["", "", "WA", "FL"]}
    editor = open_map(case_of(settings={"Open": 1, "Country": "US"}, Clients=towns))
    document, review = editor.document, editor.side.review
    assert [review.list.item(at).text() for at in (0, 1)] == ["Qqxyz", "Portland"]
    click(editor, client_pixel(editor, "Seattle"))
    assert document.selection.rows.tolist() == [2]

    lines = review.list.viewport()
    there = lines.mapFromGlobal(editor.canvas.mapToGlobal(pixel(editor, -100, 40)))
    QTest.mousePress(lines, LEFT, pos=QPoint(30, 8))
    QTest.mouseMove(lines, there)
    QTest.mouseRelease(lines, LEFT, pos=there)
    settle(document)
    assert document.instance.territory.coordinates.clients[0] == pytest.approx([-100, 40], abs=0.2)
    review.choices.setCurrentIndex(1)
    assert "Maine" in review.choices.currentText()
    review.use.click()
    settle(document)
    assert document.instance.territory.coordinates.clients[1, 0] == pytest.approx(-70.3, abs=0.2)
    assert editor.side.isHidden()


def test_a_summed_client_stands_for_all_its_rows(open_map):
    orders = {"X": [0, 5, 0, 9], "Y": [0, 5, 0, 0]}
    editor = open_map(case_of(settings={"Open": 1, "Sum by place": True}, Clients=orders))
    click(editor, pixel(editor, 0, 0))
    assert editor.document.selection.rows.tolist() == [0, 2]
    editor.document.select("Clients", [2, 3])
    assert editor.state.selected.clients.tolist() == [0, 2]


def test_summed_orders_are_named_after_their_place(open_map):
    orders = {"Client": ["1", "2", "3"], "X": [0, 5, 0], "Y": 0, "Town": ["Aa", "Bb", "Aa"]}
    editor = open_map(case_of(settings={"Open": 1, "Sum by place": True}, Clients=orders))
    assert editor.picture.content.client_names.tolist() == ["Aa", "Bb"]


def test_postcodes_are_downloaded_only_once_agreed(open_map, settle, server, monkeypatch):
    monkeypatch.setattr(download, "GEONAMES", server.source)
    agreed, failures = iter([False, True, True]), []
    monkeypatch.setattr(dialogs, "confirm", lambda *_: next(agreed))
    monkeypatch.setattr(dialogs, "report", lambda _, __, messages: failures.extend(messages))
    editor = open_map(case_of(Clients={"Postcode": ["80331"]}))
    document, fetch = editor.document, editor.side.review.postcodes.fetch
    fetch.click()
    answer(editor, Country="Germany")
    settle(document)
    fetch.click()
    settle(document)
    assert server.asked == []
    for server.answer in ("cut", 200):
        assert document.instance is None
        fetch.click()
        settle(document)
    assert "cut off" in failures[0].text
    assert (len(editor.picture.content.clients), editor.side.isHidden()) == (1, True)


def test_x_and_y_get_the_base_map_with_their_system(open_map, settle):
    editor = open_map(case_of(Clients={"X": [2600000, 2683000], "Y": [1200000, 1248000]}))
    trigger(editor.questions.menu, "Put X and Y")
    answer(editor, Coordinate_system="EPSG:2056")
    settle(editor.document)
    assert editor.picture.content.projection.geographic


def test_a_road_map_shows_roads_reach_and_route_and_takes_a_dropped_site(
    open_map,
    settle,
    on_map,
    monkeypatch,
):
    editor = open_map(on_map(RING, ON_RING, **{"Max distance": 20}))
    document, canvas = editor.document, editor.canvas
    document.set_plan(np.array([0]), "Open a")
    settle(document)
    assert "OpenStreetMap" in canvas.roads[0].credit
    assert (len(canvas.reach), editor.picture.content.outlines) == (1, [])
    click(editor, client_pixel(editor, "b"))
    settle(document)
    (route,) = canvas.trips
    km = np.hypot(*((route.ends - route.starts) / KM).T).sum()
    assert km == pytest.approx(8, rel=0.01)  # round the one-way ring

    threads, with_site = [], MapTravel.with_site
    monkeypatch.setattr(
        MapTravel,
        "with_site",
        lambda *given: threads.append(threading.current_thread()) or with_site(*given),
    )
    drag(editor, site_pixel(editor, "a"), pixel(editor, *(KM * (1.2, 1))))
    settle(document)
    assert open_sites(document) == ["New site 1"]
    assert threads
    assert threading.main_thread() not in threads
