import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QComboBox

from planner_app.ui.panels.input_table import InputTable
from planner_app.ui.state import drafts
from planner_app.ui.widgets import frame_table, table_model
from planner_app.ui.widgets.frame_table import FrameTable

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture(params=[100, 1], ids=["small", "large"])
def table(request, packing, qtbot, monkeypatch):
    monkeypatch.setattr(drafts, "LARGE_ROWS", request.param)
    table = InputTable(packing, "Items")
    table.told.connect(packing.tell)
    qtbot.addWidget(table)
    with qtbot.waitActive(table):
        table.show()
        table.activateWindow()
    return table


def shown(table, column=0):
    return [table.model.index(line, column).data() for line in range(table.model.rowCount())]


def sort(table, column, descending=False):
    table.view.horizontalHeader().setSortIndicator(column, Qt.SortOrder(int(descending)))


def test_typing_into_a_sorted_table_changes_the_row_under_the_cursor(table, packing, qtbot, settle):
    sort(table, 1, descending=True)
    settle()
    table.view.setCurrentIndex(table.model.index(0, 1))
    table.view.setFocus()
    qtbot.keyClicks(table.view, "9")
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: packing.history.canUndo())
    settle(packing)
    assert packing.instance.worth["b"] == 9 and shown(table, 1) == ["9", "5", "3", "1"]
    assert table.view.currentIndex().row() == 1


def test_names_sort_as_people_count(table, settle):
    sort(table, 0)
    settle()
    assert shown(table) == ["007", "a2", "a10", "b"]


@pytest.mark.parametrize(
    ("wanted", "found"), [("A", ["a2", "a10"]), ("=a1", []), (">= 5", ["a2", "b"]), ("8", ["b"])]
)
def test_filter(wanted, found, packing, settle):
    table = InputTable(packing, "Items")
    table.filter_box.setText(wanted)
    settle()
    assert shown(table) == found


def test_deleting_filtered_rows_spares_the_hidden_ones(table, packing, settle):
    table.filter_box.setText("a")
    settle()
    table.view.selectAll()
    table.delete_rows()
    table.add_row()
    assert shown(table) == [""]
    table.filter_box.clear()
    assert shown(table) == ["b", "007", ""]
    packing.history.undo()
    packing.history.undo()
    assert shown(table) == ["a2", "a10", "b", "007"]


def test_a_paste_from_excel_adds_rows_and_is_one_step(table, packing, qtbot, settle):
    QApplication.clipboard().setText('c\t2\r\n"d\te"\t4.5\r\n')
    table.go_to(3, "Item")
    qtbot.keyClick(table.view, Qt.Key.Key_V, CONTROL)
    settle(packing)
    assert packing.instance.worth == {"a2": 5, "a10": 3, "b": 8, "c": 2, "d\te": 4.5}
    assert packing.history.count() == 1


def test_pasted_headings_choose_the_columns(table, packing, settle):
    QApplication.clipboard().setText("worth\tITEM\n7\tz\n")
    table.paste()
    settle(packing)
    assert packing.instance.worth["z"] == 7 and len(packing.instance.worth) == 5


def test_copied_names_stay_text(table, qtbot):
    table.select_rows([2, 3])
    table.view.setFocus()
    qtbot.keyClick(table.view, Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "b\t8\t\n007\t1\t\n"
    assert '@">007</td><td>1</td>' in QApplication.clipboard().mimeData().html()


def test_an_unreadable_cell_is_marked_or_in_a_large_table_refused(table, packing, settle):
    cell = table.model.index(1, 1)
    table.model.setData(cell, "<b>lots</b>")
    settle(packing)
    assert "<b>lots</b>" in packing.messages[0].text
    if table.model.draft.is_large:
        assert cell.data() == "3"
    else:
        assert cell.data() == "<b>lots</b>" and cell.data(Qt.ItemDataRole.BackgroundRole)
        assert "&lt;b&gt;lots" in cell.data(Qt.ItemDataRole.ToolTipRole)


def test_choices_come_as_a_pick_list(table, packing, settle):
    table.view.edit(table.model.index(0, 2))
    box = table.view.findChild(QComboBox)
    box.setCurrentIndex(box.findText("big"))
    box.activated.emit(box.currentIndex())
    settle(packing)
    assert packing.case.tables["Items"]["Size"][0] == "big"


def test_typing_the_start_of_a_choice_completes_it(table, packing, qtbot, settle):
    table.go_to(0, "Size")
    for key in (Qt.Key.Key_S, Qt.Key.Key_M, Qt.Key.Key_Tab):
        qtbot.keyClick(QApplication.focusWidget(), key)
    settle(packing)
    assert packing.case.tables["Items"]["Size"][0] == "small"


def test_a_table_too_long_for_qt_comes_in_pages(qtbot, monkeypatch):
    for module in (table_model, frame_table):
        monkeypatch.setattr(module, "PAGE_ROWS", 4)
    table = FrameTable()
    table.show_frame(pd.DataFrame({"n": range(10)}))
    table.go_to(9, "n")
    assert shown(table) == ["8", "9"] and table.selected_rows().tolist() == [9]
    assert table.pages.count() == 3


def test_odd_frames_can_be_shown_sorted_and_filtered(qtbot, settle):
    table, told = FrameTable(), []
    table.told.connect(told.extend)
    dates = pd.to_datetime(["2027-03-01", None])
    frame = pd.DataFrame(
        {"a": [None, None], "b": [float("inf"), 1e-9], "c": dates, "d": pd.array([1, None])}
    )
    for part in (frame[:0], frame):
        table.show_frame(part)
        for column in range(4):
            sort(table, column)
            settle()
    assert [shown(table, c) for c in range(4)] == [
        ["", ""],
        ["inf", "1e-09"],
        ["2027-03-01", ""],
        ["1", ""],
    ]
    table.filter_box.setText("> 2027-02")
    settle()
    assert table.model.rowCount() == 1 and not told
