"""The map's tab."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QStackedWidget, QToolButton, QWidget

from ...widgets.basics import EmptyState, action, button, column, row, tool_button
from ...widgets.map.content import LinkStyle
from ...widgets.map.crowd import MANY
from ...widgets.map.legend import Legend
from ...widgets.tools import zoom_actions
from .banner import Banner, Card
from .commands import Commands
from .map_state import MapState
from .side_panel import SidePanel

_LINKS: dict[LinkStyle, str] = {
    "lines": "Assignment lines",
    "areas": "Catchment areas",
    "none": "Neither",
}


class MapPage(QWidget):
    """The canvas with its tools, banner and legend, or else advice on what is missing."""

    def __init__(self, state: MapState, commands: Commands, side: SidePanel) -> None:
        super().__init__()
        canvas, view = state.canvas, state.view
        self.state, self.canvas, self._side, self._links_chosen = state, canvas, side, False
        self.banner, self.legend = Banner(view.document), Legend()
        self.to_clients = button(
            "Open the Clients table", partial(view.document.reveal, "Clients"), "primary"
        )
        self.empty = EmptyState("", "", self.to_clients)
        tools = self._tools(commands)
        canvas.setLayout(row(column(self.banner, None), None, column(tools, None), margin=8))
        with_legend, middle, shown = column(spacing=0), row(spacing=0), QWidget()
        with_legend.addWidget(canvas, 1)
        with_legend.addWidget(self.legend)
        middle.addLayout(with_legend, 3)
        if view.beside:
            middle.addWidget(view.beside, 2)
        shown.setLayout(column(view.above or 0, middle, spacing=0))
        self.pages = QStackedWidget()
        self.pages.addWidget(self.empty)
        self.pages.addWidget(shown)
        self.setLayout(row(self.pages, side, spacing=0))
        state.waiting.connect(self._show_waiting)
        state.pictured.connect(self._show_picture)

    def _show_picture(self) -> None:
        if (picture := self.state.picture) is None:
            self._show_nothing()
            return
        content = picture.content
        if not self._links_chosen:
            few: LinkStyle = "lines" if self.state.view.draws_lines else "none"
            if picture.stage.on_road_map:  # straight lines would hide the roads, and mislead
                few = "none"
            shaded = picture.scene.client_levels is not None
            self.canvas.links = few if len(content.clients) <= MANY or shaded else "areas"
            self._link_choices[self.canvas.links].setChecked(True)
        self.canvas.show_content(content)
        self.legend.show_keys(content.keys)
        self.pages.setCurrentIndex(1)

    def _show_waiting(self) -> None:
        """A map that is there already stays meanwhile."""
        self.empty.say("Drawing the map…")
        self.to_clients.hide()

    def _show_nothing(self) -> None:
        has_clients = len(self.state.document.prepared.case.tables["Clients"]) > 0
        if self.state.queries:
            self.empty.say("No row has a place yet", "The panel on the right says what is missing.")
        elif has_clients:
            self.empty.say("Nothing to draw yet", "Mend what the messages below point to.")
        else:
            advice = "Type or paste your clients, with a town, a postcode or coordinates."
            self.empty.say("No places yet", advice)
        self.to_clients.setHidden(has_clients)
        self.pages.setCurrentIndex(0)

    def _tools(self, commands: Commands) -> Card:
        canvas, card = self.canvas, Card()
        plain = *zoom_actions(canvas, canvas.zoom, canvas.fit), commands.box
        buttons = [tool_button(does, with_text=False) for does in plain]
        buttons.append(self._menu_button("Regions", "region", commands.regions.actions))
        buttons.append(self._menu_button("Layers", "layers", [*self._layers(), commands.tiles]))
        card.setLayout(column(*buttons, margin=3, spacing=0))
        return card

    def _menu_button(self, title: str, icon: str, actions: Sequence[QAction]) -> QToolButton:
        made = tool_button(action(self, title, lambda: None, icon=icon), with_text=False)
        made.setMenu(menu := QMenu(made))
        menu.addActions(actions)
        made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return made

    def _layers(self) -> list[QAction]:
        group, gap = QActionGroup(self), QAction(self)
        self._link_choices = {
            links: group.addAction(action(self, text, partial(self._choose_links, links)))
            for links, text in _LINKS.items()
        }
        legend = action(self, "Legend", lambda: self.legend.setVisible(self.legend.isHidden()))
        gap.setSeparator(True)
        for choice in (*group.actions(), legend):
            choice.setCheckable(True)
        legend.setChecked(True)
        return [*group.actions(), gap, legend, self._side.wanted]

    def _choose_links(self, links: LinkStyle) -> None:
        self._links_chosen = True
        self.canvas.show_links(links)
