"""Working the map with the mouse."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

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
