"""The map editor: its parts, and what each hears of the others."""

from importlib import import_module
from importlib.util import find_spec

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....core import report
from ....core.schema import find
from ....location.places.placing import UNPLACED
from ...state.document import Document
from ...widgets.drawing import png_bytes
from ..base import Editor, ExportChoice, Extras
from ..pictures import picture_exports
from . import facts
from .commands import Commands
from .counts import CountChart
from .details import Details
from .further_questions import FurtherQuestions
from .gestures import Gestures
from .map_state import MapState
from .page import MapPage
from .picture import MapPicture
from .road_layer import RoadLayer
from .side_panel import SidePanel
from .view import ProblemView
from .wording import units_of

_TOOL_HINTS = {
    "draw": "Click the corners of the region, and double-click the last. Esc cancels.",
    "point": "Click where it is. Esc cancels.",
}


def create_editor(document: Document) -> Editor:
    module = f"{__package__}.views.{document.problem.name}"
    kind = import_module(module).View if find_spec(module) else ProblemView
    return MapEditor(document, kind(document))


class MapEditor(Editor):
    def __init__(self, document: Document, view: ProblemView) -> None:
        super().__init__(document)
        self.state = state = MapState(view, self)
        self.view, self.canvas = view, state.canvas
        self.gestures = Gestures(state)
        self.commands = Commands(state, self.gestures)
        self.questions = FurtherQuestions(state)
        self.side = SidePanel(state, self.gestures)
        self.page = MapPage(state, self.commands, self.side)
        self.roads = RoadLayer(state)
        self.panel = Details(self.commands.for_sites, self.questions.menu)
        self.count_chart = None
        if find("Open", document.problem.settings):
            self.count_chart = CountChart(view, state.open_count)
            self.count_chart.adopted.connect(self.show_map)
        self.gestures.tool_changed.connect(self._follow_tool)
        state.pictured.connect(self._show_units)
        state.selection_changed.connect(self._describe)
        state.note_changed.connect(self._show_banner)
        document.state_changed.connect(self._describe)
        state.redraw()

    @property
    def picture(self) -> MapPicture | None:
        return self.state.picture

    def pictures(self) -> dict[str, QWidget]:
        counts = {"Number of sites": self.count_chart} if self.count_chart else {}
        return {"Map": self.page, **self.view.pictures, **counts}

    def details(self) -> QWidget:
        return self.panel

    def actions(self) -> list[QAction]:
        own = self.commands
        return [
            self.questions.menu.menuAction(),
            *self.view.actions,
            own.next_site,
            *own.for_sites,
            own.keep,
            own.rival,
            *own.regions.actions,
            own.tiles,
        ]

    def exports(self) -> list[ExportChoice]:
        return [*picture_exports("Map", self.canvas.drawing), *self.view.exports]

    def report_extras(self) -> Extras:
        if self.state.shows_today:
            self.side.today.switch.setChecked(False)
        image = self.canvas.drawing(whole=True).image()
        counts = self.count_chart.sheets() if self.count_chart else []
        text = "The open sites and their clients."
        return lambda _: [report.Picture("Map", png_bytes(image), text), *counts]

    def show_map(self) -> None:
        self.picture_requested.emit(self.page)
        self.canvas.setFocus()

    def _follow_tool(self) -> None:
        if self.gestures.tool in _TOOL_HINTS:
            self.show_map()
        self._describe()

    def _show_units(self) -> None:
        if (instance := self.document.instance) is not None:
            self.document.show_units(units_of(instance.territory, self.document.case.settings))

    def _describe(self) -> None:
        state, picture, selection = self.state, self.picture, self.document.selection
        if self.gestures.drag:
            return
        self.commands.refresh()
        if picture is None:
            self.panel.show_lines(())
            return
        lines = facts.about_places(picture, self.view, state.selected)
        if len(sites := state.selected.sites) == 1 and state.baseline and picture.instance:
            adds = state.baseline.new_sites.get(int(sites[0]), [])
            lines += [line for line in adds if line not in lines]
        regions = selection.rows[selection.rows < len(picture.territory.shapes)]
        if selection.table == "Regions" and len(regions) == 1 and state.up_to_date:
            lines = facts.about_region(picture, int(regions[0]))
        self.panel.show_lines(lines or facts.hints(picture, self.view))
        self._show_banner()

    def _show_banner(self) -> None:
        state, banner = self.state, self.page.banner
        if note := _TOOL_HINTS.get(self.gestures.tool):
            banner.say(note)
        elif state.note or self.gestures.drag:
            banner.say(state.note, "bad" if state.note_is_fault else "")
        elif self.document.errors and state.queries and state.queries[0].status == UNPLACED:
            banner.say("")  # the list beside the map says it, and all the map is needed
        else:
            banner.show_faults(state.open_count())
