import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.scheduling import invented_project
from planner_app.core.control import Control
from planner_app.core.messages import InputError
from planner_app.scheduling.links import Link
from planner_app.scheduling.methods.model import model_of
from planner_app.scheduling.methods.search import first_plan
from planner_app.scheduling.problem import PROBLEM
from planner_app.scheduling.working_time import Calendar
from planner_app.ui.widgets.canvas import NOTHING
from planner_app.ui.widgets.gantt.axis import axis_ticks
from planner_app.ui.widgets.network.layout import HEIGHT, lay_out
from tests.scheduling.projects import instance_of, project
from tests.ui.scheduling.gestures import LEFT, bar, box, column_of, drag, fill, show, type_in


def test_a_project_is_drawn_from_nothing_solved_moved_and_exported(open_window, settle, tmp_path):
    window = open_window()
    window.open_blank(PROBLEM)
    settle()
    QApplication.processEvents()
    document, editor = window.document, window.editor
    network = editor.network_page.network
    assert editor.network_page.isVisible()
    with pytest.raises(InputError, match="no activity to draw"):
        editor.network_page.drawing()
    editor.network_page.add()
    type_in("Design", "2")
    drag(network, box(network, 0), box(network, 0) + QPoint(200, 60))
    type_in("Build", "3")
    QTest.mouseDClick(network.viewport(), LEFT, pos=QPoint(600, 20))
    type_in("Order", "4")
    drag(network, box(network, 2), box(network, 1))
    assert column_of(document, "Activities", "Predecessors") == ["", "A1; A3", ""]

    resourcing = show(window, editor.resources_page)
    resourcing.add_site.click()
    type_in("Yard")
    resourcing.add_resource.click()
    type_in("Crew")
    fill(resourcing.transport, 1, 1, "2")
    fill(resourcing.needs, 0, 1, "1")
    type_in("")
    type_in("1")
    assert column_of(document, "Requirements", "Activity") == ["A1", "A3"]
    document.solve()
    settle(document)
    assert (document.instance.sites, document.instance.transport[0, 1]) == (("Yard", "Site 2"), 2)
    assert (document.result.objective, editor.gantt_page.isVisible()) == (9, True)

    gantt, before = editor.gantt_page.gantt, document.plan
    assert gantt.selected == NOTHING
    drag(gantt, bar(gantt, 1), bar(gantt, 1) - QPoint(300, 0))
    settle(document)
    assert document.plan is before
    assert "Build was not moved" in gantt.notice.text()
    assert document.selection.rows.tolist() == [1]
    drag(gantt, bar(gantt, 1), bar(gantt, 1) + QPoint(round(gantt.page().scale), 0))
    settle(document)
    assert document.result.objective == 10
    assert gantt.chart.shadows.start.tolist() == [6]
    for choice in editor.exports():
        choice.prepare()(tmp_path / f"{choice.title}{choice.suffix}", Control())
    assert QImage(str(tmp_path / "Gantt chart as PNG.png")).width() > 1000
    assert (tmp_path / "Gantt chart as PDF.pdf").read_bytes().startswith(b"%PDF")

    page = show(window, editor.what_if_page)
    page.start.click()
    settle(document)
    assert page.summary.text() == "One more Crew (mobile) would save 2 days."
    assert [sheet.name for sheet in editor.report_extras()(Control())] == ["What if"]
    document.set_cell("Activities", 0, "Duration", 3)
    settle(document)
    assert page.sheets() == []


def test_links_are_edited_and_a_loop_is_refused_or_shown(open_window, settle):
    window = open_window(project([("A", 1, ""), ("B", 2, "A"), ("C", 1, "B"), ("D", 1, "A")]))
    document, page = window.document, show(window, window.editor.network_page)
    network = page.network
    assert network.chart.critical == [True, True, True, False]
    drag(network, box(network, 2), box(network, 0))
    assert network.loop == (0, 1, 2)
    assert "A → B → C → A" in network.notice.text()
    QTest.mouseClick(network.viewport(), LEFT, pos=(box(network, 1) + box(network, 2)) / 2)
    assert window.editor.project.link == Link(1, 2)
    window.editor.panel.link_form.boxes["Lag"].setFocus()
    type_in("-1")
    assert column_of(document, "Activities", "Predecessors") == ["", "A", "B FS-1", "A"]
    QTest.mouseClick(network.viewport(), LEFT, pos=box(network, 0))
    QTest.keyClick(network, Qt.Key.Key_Delete)
    assert column_of(document, "Activities", "Predecessors") == ["", "B FS-1", ""]
    document.history.undo()
    settle(document)
    assert len(network.chart.links) == 3

    faults = {"Duration": ["soon", 1], "Predecessors": ["B", "A; Nobody"]}
    document.set_cells("Activities", [0, 1], faults)
    settle(document)
    for page in window.editor.pictures().values():
        assert not show(window, page).grab().isNull()
    assert network.loop == (0, 1)


def test_a_bar_moves_to_another_site_and_stays_when_pinned(open_window, settle):
    activities = [("A", 2, ""), ("B", 2, "A"), ("C", 1, "B")]
    window = open_window(
        project(activities, [], [("X", "Y", 1)], settings={"Start date": "2027-03-01"})
    )
    document = window.document
    document.solve()
    settle(document)
    page = show(window, window.editor.gantt_page)
    page.group_by("site")
    gantt, other = page.gantt, 1 - document.plan.site[1]
    target = QPoint(
        bar(gantt, 1).x() + round(gantt.page().scale), round(gantt.page().y(other + 0.5))
    )
    drag(gantt, bar(gantt, 1), target)
    settle(document)
    assert (document.plan.start.tolist(), document.plan.site[1]) == ([0, 3, 6], other)
    assert "The output of A comes from" in window.editor.panel.holds.text()
    gantt.setFocus()
    QTest.keyClick(gantt, Qt.Key.Key_P)
    assert column_of(document, "Activities", "Fixed start") == ["", "2027-03-04", ""]
    document.solve()
    settle(document)
    assert (document.plan.start[1], document.plan.site[1]) == (3, other)
    assert document.result.objective == 6
    QTest.keyClick(gantt, Qt.Key.Key_P)
    settle(document)
    assert not document.instance.pinned.any()


def test_renaming_and_deleting_reach_every_table(open_window, settle):
    activities = [("A", 1, "", {"Crane": 1, "Sites": "X; Y"})]
    window = open_window(project(activities, [("Crane", 1, "X")], [("X", "Y", 1)]))
    document, page = window.document, show(window, window.editor.resources_page)
    fill(page.transport, 0, 0, "Dock")
    fill(page.units, 0, 0, "Hoist")
    fill(page.units, 0, 1, "2")
    page.both_ways.setChecked(False)
    fill(page.transport, 0, 2, "5")
    settle(document)
    instance = document.instance
    assert (instance.sites, instance.resources) == (("Dock", "Y"), ("Hoist",))
    assert (instance.needs.tolist(), instance.homes[0].tolist()) == ([[1]], [0, -1, -1])
    assert instance.transport.tolist() == [[0, 5], [1, 0]]
    for home in (1, 2):
        page.units.setCurrentIndex(page.units.model().index(0, home))
        QTest.keyClick(page.units, Qt.Key.Key_Delete)
        assert page.units.currentIndex().data() == ""
    assert column_of(document, "Resources", "Units") == ["0"]
    page.delete_resource.click()
    page.transport.setCurrentIndex(page.transport.model().index(0, 0))
    page.delete_site.click()
    settle(document)
    assert (document.instance.sites, document.instance.resources) == (("Y",), ())


def test_a_large_plan_is_drawn_in_every_grouping(open_window, settle):
    window = open_window(invented_project(200, 3))
    document, page = window.document, show(window, window.editor.gantt_page)
    document.set_plan(first_plan(model_of(document.instance)), "Plan")
    for grouping, bars in (("activity", 200), ("site", 200), ("unit", len(document.plan.uses))):
        page.group_by(grouping)
        settle(document)
        page.gantt.fit()
        page.gantt.zoom(5)
        activity = page.gantt.chart.bars.activity[-1]
        document.select()
        document.select("Schedule", [activity])
        assert len(page.gantt.chart.bars.row) == bars
        assert page.gantt.viewport().rect().contains(bar(page.gantt, activity))
        assert not page.grab().isNull()
    settle(document)
    assert window.editor.panel.facts.text().startswith("Time ")


def test_the_layout_runs_left_to_right_without_overlaps():
    instance = instance_of(invented_project(90, 1))
    x, y = lay_out(instance.count, instance.links).corners.T
    assert all(x[link.before] < x[link.after] for link in instance.links)
    assert all((np.diff(np.sort(y[x == layer])) > HEIGHT).all() for layer in set(x))


@pytest.mark.parametrize(
    ("scale", "upper", "lower"),
    [
        (600, "Mon 1 Mar 2027", "08:00"),
        (60, "March 2027", "Mon 1"),
        (8, "March 2027", "1"),
        (2, "2027", "Mar"),
    ],
)
def test_the_date_axis_suits_the_zoom(scale, upper, lower):
    ticks = axis_ticks(Calendar(np.datetime64("2027-03-01").item()), 0, 800 / scale, scale)
    assert [line[0] for line in ticks] == [(0, upper), (0, lower)]


def test_the_grids_take_a_paste_as_one_step(open_window, settle):
    window = open_window(project([("A", 1, "", {"Resources": "Ann[50%]"}), ("B", 1, "")]))
    document, page = window.document, show(window, window.editor.resources_page)

    def paste(widget, text):
        QApplication.clipboard().setText(text)
        QTest.keyClick(widget, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
        settle(document)

    page.add_site.click()
    paste(QApplication.focusWidget(), "\tX\tY\tZ\nX\t\t2\t3,000\nY\t5\t\t4\nZ\t\t\t\n")
    assert document.instance.sites == ("X", "Y", "Z")
    assert document.instance.transport.tolist() == [[0, 2, 3000], [5, 0, 4], [3000, 4, 0]]
    page.units.setCurrentIndex(page.units.model().index(0, 0))
    paste(page.units, "Resource\tZ\tMobile\nAnna\t\t1\nCrane\t2\t\n")
    assert [homes.tolist() for homes in document.instance.homes] == [[-1], [2, 2]]
    assert column_of(document, "Activities", "Resources") == ["Anna[50%]", ""]
    page.needs.setCurrentIndex(page.needs.model().index(0, 1))
    paste(page.needs, "1\t2\n0.5\t\n1\t1\n")
    assert document.instance.needs.tolist() == [[1, 2], [0.5, 0]]
    assert "no place for 2 pasted cells" in document.notices[0].text
    document.history.undo()
    settle(document)
    assert document.instance.needs.tolist() == [[0.5, 0], [0, 0]]
