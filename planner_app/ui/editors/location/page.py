"""The map's tab and its panel of details."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QFrame, QMenu, QStackedWidget, QToolButton, QWidget

from ...widgets.basics import (
    EmptyState,
    action,
    button,
    column,
    label,
    row,
    set_role,
    tool_button,
)
from ...widgets.map.canvas import ZOOM_STEP, MapCanvas
from ...widgets.map.content import Links
from .commands import Commands
from .view import ProblemView

_LINKS: dict[Links, str] = {
    "lines": "Assignment lines",
    "areas": "Catchment areas",
    "none": "Neither",
}


def _card() -> QFrame:
    card = QFrame()
    card.setProperty("role", "card")
    card.setCursor(Qt.CursorShape.ArrowCursor)
    card.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
    return card


class MapPage(QStackedWidget):
    """The canvas with its tools and a banner over it, or else advice on what is missing."""

    def __init__(
        self, canvas: MapCanvas, commands: Commands, box: QAction, view: ProblemView
    ) -> None:
        super().__init__()
        self.canvas, self.links_chosen = canvas, False
        self.empty = EmptyState()
        self.banner, self.banner_text = _card(), label(wrap=True)
        self.remedy = button("", self._apply_remedy, "link")
        self._remedy: QAction | None = None
        self.banner.setLayout(
            column(self.banner_text, row(self.remedy, None), margin=(10, 6), spacing=0)
        )
        self.banner.hide()
        zooms = (
            action(self, "Zoom in (+)", partial(canvas.zoom, ZOOM_STEP), icon="zoom_in"),
            action(self, "Zoom out (-)", partial(canvas.zoom, 1 / ZOOM_STEP), icon="zoom_out"),
            action(self, "Zoom to fit (Home)", canvas.fit, icon="fit"),
        )
        buttons = [tool_button(does, with_text=False) for does in (*zooms, box)]
        buttons.append(self._menu_button("Regions", "region", commands.for_regions))
        buttons.append(self._menu_button("Layers", "layers", self._layer_actions(commands)))
        tools = _card()
        tools.setLayout(column(*buttons, margin=3, spacing=0))
        canvas.setLayout(row(column(self.banner, None), None, column(tools, None), margin=8))
        shown, controls, middle = QWidget(), view.controls(), row(spacing=0)
        middle.addWidget(canvas, 3)
        if beside := view.beside():
            middle.addWidget(beside, 2)
        strip = [row(controls, margin=(12, 4))] if controls else []
        shown.setLayout(layout := column(*strip, spacing=0))
        layout.addLayout(middle, 1)
        self.addWidget(self.empty)
        self.addWidget(shown)

    def _menu_button(self, title: str, icon: str, actions: Sequence[QAction]) -> QToolButton:
        made = tool_button(action(self, title, lambda: None, icon=icon), with_text=False)
        made.setMenu(menu := QMenu(made))
        menu.addActions(actions)
        made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return made

    def _layer_actions(self, commands: Commands) -> list[QAction]:
        group = QActionGroup(self)
        self.link_actions = {
            links: group.addAction(action(self, text, partial(self._choose_links, links)))
            for links, text in _LINKS.items()
        }
        legend, gap = action(self, "Legend", self._toggle_legend), QAction(self)
        gap.setSeparator(True)
        for choice in (*self.link_actions.values(), legend):
            choice.setCheckable(True)
        legend.setChecked(True)
        return [*self.link_actions.values(), gap, legend, commands.tiles]

    def _choose_links(self, links: Links) -> None:
        self.links_chosen = True
        self.canvas.show_links(links)

    def suggest_links(self, links: Links) -> None:
        """Until the user has made a choice of their own."""
        if not self.links_chosen:
            self.link_actions[links].setChecked(True)
            self.canvas.links = links

    def _toggle_legend(self) -> None:
        self.canvas.shows_legend = not self.canvas.shows_legend
        self.canvas.update()

    def _apply_remedy(self) -> None:
        if self._remedy:
            self._remedy.trigger()

    def say(self, text: str, role: str = "", remedy: QAction | None = None) -> None:
        self._remedy = remedy
        self.banner_text.setText(text)
        width = max(map(self.banner_text.fontMetrics().horizontalAdvance, text.split("\n")))
        self.banner_text.setFixedWidth(min(width + 4, 300))
        set_role(self.banner_text, role)
        self.remedy.setText(remedy.text() if remedy else "")
        self.remedy.setVisible(remedy is not None)
        self.banner.setVisible(bool(text))


class Details(QWidget):
    """What is selected, or how to use the map; then whatever the problem adds."""

    def __init__(self, commands: Commands, own: QWidget | None) -> None:
        super().__init__()
        self.title, self.text = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self._actions = commands.for_sites
        self._buttons = [button("", does.trigger, "link") for does in self._actions]
        links = column(*self._buttons, spacing=0)
        self.setLayout(
            column(*([own] if own else []), 6 * bool(own), self.title, self.text, links, spacing=4)
        )

    def show_lines(self, lines: Sequence[str]) -> None:
        self.title.setText(lines[0] if lines else "")
        self.text.setText("\n".join(lines[1:]))
        for made, does in zip(self._buttons, self._actions, strict=True):
            made.setText(does.text())
            made.setVisible(does.isEnabled())
