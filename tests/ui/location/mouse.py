"""Working the map with the mouse."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from planner_app.ui.widgets.question import Question

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def _pixel(editor, world):
    return QPoint(*editor.canvas.viewport.to_whole_pixels(world).tolist())


def pixel(editor, x, y):
    return _pixel(editor, editor.picture.stage.projection.to_world(np.array([x, y], float)))


def site_pixel(editor, name):
    stage = editor.picture.stage
    return _pixel(editor, stage.sites[stage.territory.sites.get_loc(name)])


def client_pixel(editor, name):
    stage = editor.picture.stage
    return _pixel(editor, stage.clients[stage.territory.clients.get_loc(name)])


def click(editor, at):
    QTest.mouseClick(editor.canvas, LEFT, PLAIN, at)


def drag(editor, start, end, release=True, modifier=PLAIN):
    QTest.mousePress(editor.canvas, LEFT, modifier, start)
    for at in ((start + end) / 2, end):
        QTest.mouseMove(editor.canvas, at)
        QApplication.processEvents()
    if release:
        QTest.mouseRelease(editor.canvas, LEFT, modifier, end)


def toggle(editor, name):
    """A click on the site, and then the command that opens or closes it."""
    click(editor, site_pixel(editor, name))
    editor.commands.toggle.trigger()


def choose(editor, at, text):
    trigger(editor.commands.menu_at(QPointF(at)), text)


def trigger(menu, text):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text().startswith(text)).trigger()


def answer(editor, **values):
    question = [box for box in editor.canvas.findChildren(Question) if box.isVisible()][-1]
    question.form.show_values({name.replace("_", " "): value for name, value in values.items()})
    question.accept()
    return question
