"""Tool bars, zooming and right-click menus, the same in every picture."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMenu, QWidget

from .basics import ElidedLabel, Part, action, row, tool_button

ZOOM_STEP = 1.4


def local_action(
    owner: QWidget,
    text: str,
    triggered: Callable[[], object],
    key: str | QKeySequence.StandardKey = "",
    icon: str = "",
) -> QAction:
    """Its key works only while the owner has the focus."""
    made = action(owner, text, triggered, key, icon)
    made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    owner.addAction(made)
    return made


def tool_bar(*parts: Part | QAction) -> QHBoxLayout:
    """The line above a picture. An action becomes a button, and a hint takes the spare room."""
    made = (tool_button(part) if isinstance(part, QAction) else part for part in parts)
    bar = row(*made, margin=(8, 4), spacing=2)
    for hint in parts:
        if isinstance(hint, ElidedLabel):
            hint.setContentsMargins(8, 0, 4, 0)
            bar.setStretchFactor(hint, 1)
    return bar


def zoom_actions(
    owner: QWidget, zoom: Callable[[float], object], fit: Callable[[], object]
) -> list[QAction]:
    """In, out and to fit, with their keys."""
    closer = local_action(owner, "Zoom in", partial(zoom, ZOOM_STEP), "+", "zoom_in")
    closer.setShortcuts([QKeySequence("+"), QKeySequence("=")])  # one key on many keyboards
    return [
        closer,
        local_action(owner, "Zoom out", partial(zoom, 1 / ZOOM_STEP), "-", "zoom_out"),
        local_action(owner, "Zoom to fit", fit, "Home", "fit"),
    ]


def zoom_buttons(
    owner: QWidget, zoom: Callable[[float], object], fit: Callable[[], object]
) -> QHBoxLayout:
    actions = zoom_actions(owner, zoom, fit)
    return row(*(tool_button(does, with_text=False) for does in actions), spacing=0)


def passing_menu(parent: QWidget) -> QMenu:
    """A menu to fill and `popup` once."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu
