"""Working the scheduling window by mouse and keyboard."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from planner_app.core.text import cell_text

LEFT = Qt.MouseButton.LeftButton


def drag(canvas, origin, target):
    QTest.mousePress(canvas.viewport(), LEFT, pos=origin)
    QTest.mouseMove(canvas.viewport(), (origin + target) / 2)
    QTest.mouseMove(canvas.viewport(), target)
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=target)


def box(network, activity):
    return network.transform().map(network.chart.box(activity).center()).toPoint()


def bar(gantt, activity):
    return gantt.page().bar(*gantt.chart.bar_of(activity)[:3]).center().toPoint()


def type_in(*texts):
    """Into whatever has the focus, with Tab between and Enter after."""
    for number, text in enumerate(texts, 1):
        QTest.keyClicks(QApplication.focusWidget(), text)
        last = number == len(texts)
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return if last else Qt.Key.Key_Tab)
    QApplication.processEvents()


def fill(grid, row, column, text):
    grid.type_into(row, column)
    type_in(text)


def column_of(document, table, column):
    return [cell_text(cell) for cell in document.case.tables[table][column]]


def show(window, page):
    window.editor.picture_requested.emit(page)
    QApplication.processEvents()
    return page
