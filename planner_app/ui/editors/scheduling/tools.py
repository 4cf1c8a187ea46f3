"""Toolbar parts that the Gantt chart and the network share."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QWidget

from ...widgets.basics import action, row, tool_button
from ...widgets.canvas import ZOOM_STEP
from ...widgets.gantt import Gantt
from ...widgets.network import Network


def local_action(
    owner: QWidget, text: str, triggered: Callable[[], object], key: str, icon: str = ""
) -> QAction:
    """Its key works only while the owner has the focus."""
    made = action(owner, text, triggered, key, icon)
    made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    owner.addAction(made)
    return made


def zoom_buttons(canvas: Gantt | Network) -> QHBoxLayout:
    actions = (
        local_action(canvas, "Zoom out", partial(canvas.zoom, 1 / ZOOM_STEP), "-", "zoom_out"),
        local_action(canvas, "Zoom in", partial(canvas.zoom, ZOOM_STEP), "+", "zoom_in"),
        local_action(canvas, "Zoom to fit", canvas.fit, "Home", "fit"),
    )
    return row(*(tool_button(does, with_text=False) for does in actions), spacing=0)
