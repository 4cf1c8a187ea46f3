"""Existing sites, sites anywhere, shares and capacities, as they are asked for on the map."""

from functools import partial

import pandas as pd
import pytest
from PySide6.QtWidgets import QApplication

from planner_app.core.curing import cured
from tests.location.territories import case_of
from tests.ui.location.cases import CLIENTS, SITES, open_sites
from tests.ui.location.mouse import (
    answer,
    choose,
    click,
    client_pixel,
    drag,
    pixel,
    site_pixel,
    toggle,
    trigger,
)

STORE = {"Site": ["old"], "X": [5], "Y": [30]}


def test_my_sites_come_from_a_file_and_the_plan_is_set_beside_them(open_map, settle):
    editor = open_map(case_of(Clients=CLIENTS))
    document = editor.document
    assert editor.side.isHidden()
    document.table_file_requested.connect(
        lambda table, _: document.replace_table(table, pd.DataFrame(STORE))
    )
    trigger(editor.questions.menu, "Keep my sites")
    answer(editor, New_sites=1)
    QApplication.processEvents()
    settle(document)
    assert answer(editor).form.texts() == {"My sites are": "the 1 row just read", "New sites": "1"}
    document.solve()
    settle(document)
    assert (open_sites(document), document.caveats) == (["old", "d"], [])
    assert editor.side.today.sites.toPlainText().endswith("Takes 7 from old")
    editor.side.today.switch.click()
    assert (editor.picture.scene.opened.tolist(), editor.state.editable) == ([0], False)
    editor.side.today.switch.click()

    drag(editor, site_pixel(editor, "d"), pixel(editor, 70, 20))
    settle(document)
    assert document.case.tables["Sites"]["Site"].tolist() == ["old", "New site 1"]
    toggle(editor, "b")
    settle(document)
    assert editor.page.banner.remedy.text() == "Make it 2 new sites"
    editor.page.banner.remedy.click()
    choose(editor, site_pixel(editor, "a"), "Mark as a competitor")
    settle(document)
    assert (document.case.settings["New sites"], document.result.status) == (2, "feasible")
    assert document.case.tables["Sites"]["Status"].tolist()[-1] == "competitor"


def test_a_first_list_of_sites_is_said_to_replace_the_candidates(open_map, settle):
    document = open_map(case_of(settings={"Open": 2}, Clients=CLIENTS)).document
    document.replace_table("Sites", pd.DataFrame(STORE))
    settle(document)
    document.revise(partial(cured, cure=document.notices[-1].cure), "Keep them")
    settle(document)
    assert document.instance.territory.rules.existing.tolist() == [True] + [False] * 4


def test_the_curve_counts_new_sites_from_none(solved, settle):
    sites = STORE | {"Status": "existing"}
    document, editor = solved(case_of(settings={"New sites": 1}, Clients=CLIENTS, Sites=sites))
    chart = editor.count_chart
    chart.high.setValue(2)
    chart.start_button.click()
    settle(document)
    assert [len(point.tables["Open"]) for point in chart.points] == [1, 2, 3]
    chart.chart.point_clicked.emit(0, 2)
    settle(document)
    assert (document.case.settings["New sites"], document.result.status) == (2, "feasible")


def test_a_site_that_may_stand_anywhere_is_dragged_closed_and_added_without_a_row(solved, settle):
    document, editor = solved(case_of(settings={"Open": 2}, Clients=CLIENTS))
    trigger(editor.questions.menu, "Let new sites go anywhere")
    settle(document)
    drag(editor, site_pixel(editor, "d"), pixel(editor, 80, 40))
    settle(document)
    moved = document.result.tables["Open"].iloc[-1]
    assert (moved["Site"], editor.panel.title.text()) == ("Near c", "Near c")
    assert [moved["X"], moved["Y"]] == pytest.approx([80, 40], abs=0.3)
    toggle(editor, "Near c")
    settle(document)
    choose(editor, pixel(editor, 80, 15), "Add a site")
    settle(document)
    assert (open_sites(document), len(document.case.tables["Sites"])) == (["b", "Near d"], 0)
    choose(editor, site_pixel(editor, "Near d"), "Force")
    settle(document)
    assert document.case.tables["Sites"]["Site"].tolist() == ["Near d"]
    assert document.result.status == "feasible"


def test_a_target_share_gives_way_to_a_point_of_the_curve(solved, settle):
    case = case_of("coverage", {"Open": 3, "Radius": 25}, Clients=CLIENTS, Sites=SITES)
    document, editor = solved(case)
    trigger(editor.questions.menu, "Find the fewest")
    answer(editor, Target_share="70%")
    document.solve()
    settle(document)
    assert open_sites(document) == ["east"]
    editor.count_chart.start_button.click()
    settle(document)
    editor.count_chart.chart.point_clicked.emit(0, 1)
    settle(document)
    assert (document.result.objective, document.caveats) == (10, [])


def test_with_capacities_a_covered_client_is_dragged_and_overloads_its_site(open_map, settle):
    sites = SITES | {"Capacity": [3, 3, 7]}
    editor = open_map(case_of("coverage", {"Open": 2, "Radius": 200}, Clients=CLIENTS, Sites=sites))
    trigger(editor.questions.menu, "Count the sites' capacities")
    for name in ("west", "east"):
        settle(editor.document)
        toggle(editor, name)
    settle(editor.document)
    drag(editor, client_pixel(editor, "d"), site_pixel(editor, "west"))
    settle(editor.document)
    click(editor, site_pixel(editor, "west"))
    assert "too much" in editor.panel.text.text()


def test_a_limit_in_minutes_is_a_circle_at_the_speed_and_the_units_are_told(solved):
    towns = {"Client": ["a", "b"], "Latitude": [0, 0.1], "Longitude": 0}
    settings = {"Open": 1, "Max distance": 30, "Measure": "time", "Speed": 65}
    document, editor = solved(case_of(settings=settings, Clients=towns))
    (circle,) = editor.picture.content.outlines[0].rings
    assert (circle[:, 0].max() - circle[:, 0].min()) * 111.2 == pytest.approx(50, rel=0.01)
    assert (document.units["Max distance"], document.units["Time"]) == ("min", "min")
