"""The map editor: it keeps the map in step with the document, and the document with the map."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....core import report
from ....core.control import Control
from ....core.schema import find
from ....core.solving import Prepared
from ....location.geometry.regions import containing
from ...state.document import Document
from ...state.jobs import Job
from ...widgets.drawing import png_bytes
from ...widgets.map.canvas import MapCanvas
from ...widgets.map.content import Marks, Strokes
from ..base import Editor, ExportChoice, Extras
from ..pictures import picture_exports
from . import facts
from .commands import Commands
from .counts import CountChart
from .details import Details
from .differences import compared_with
from .dragging import Drag, Trial
from .gestures import Gestures
from .overlays import Rings
from .page import MapPage
from .picture import Picture, compose
from .scene import EMPTY_SCENE
from .selection import Places, selected_places
from .stage import Stage, is_quick, territory_of
from .view import ProblemView

_DRAWING = "Click the corners of the region, and double-click the last. Esc cancels."


def create_editor(document: Document) -> Editor:
    module = f"{__package__}.views.{document.problem.name}"
    kind = import_module(module).View if find_spec(module) else ProblemView
    return MapEditor(document, kind(document))


class MapEditor(Editor):
    def __init__(self, document: Document, view: ProblemView) -> None:
        super().__init__(document)
        self.view, self.canvas = view, MapCanvas()
        self.picture: Picture | None = None
        self.selected = Places()
        self._pictured: Prepared | None = None
        self._pictured_plan: Any = None  # the document's, so None where the view's first is shown
        self._job = Job(self, queued=True)
        self.gestures = Gestures(self)
        self.commands = Commands(self)
        self.page = MapPage(self.canvas, self.commands, view)
        self.panel = Details(self.commands.for_sites)
        document.changed.connect(self._redraw)  # before the chart asks for the open sites
        self.count_chart = None
        if find("Open", document.problem.settings):
            self.count_chart = CountChart(view, self._open_count)
            self.count_chart.adopted.connect(self.show_map)
        self._job.failed.connect(document.tell)
        self.gestures.tool_changed.connect(self._describe)
        document.selection_changed.connect(self._selection_changed)
        document.state_changed.connect(self._describe)
        view.changed.connect(self._redraw)
        self._redraw()

    def pictures(self) -> dict[str, QWidget]:
        counts = {"Number of sites": self.count_chart} if self.count_chart else {}
        return {"Map": self.page, **self.view.pictures, **counts}

    def details(self) -> QWidget:
        return self.panel

    def actions(self) -> list[QAction]:
        own = self.commands
        return [*self.view.actions, own.next_site, *own.for_sites, *own.regions.actions, own.tiles]

    def exports(self) -> list[ExportChoice]:
        return [*picture_exports("Map", self.canvas.drawing), *self.view.exports]

    def report_extras(self) -> Extras:
        image = self.canvas.drawing(whole=True).image()
        counts = self.count_chart.sheets() if self.count_chart else []
        text = "The open sites and their clients."
        return lambda _: [report.Picture("Map", png_bytes(image), text), *counts]

    def show_map(self) -> None:
        self.picture_requested.emit(self.page)
        self.canvas.setFocus()

    @property
    def up_to_date(self) -> bool:
        """Whether the map shows the tables as they are."""
        return self._pictured is self.document.prepared and not self.document.checking

    @property
    def editable(self) -> bool:
        """Whether the plan on the map is the document's, and may be edited now."""
        document, picture = self.document, self.picture
        if picture is None or picture.instance is None or document.solving:
            return False
        current = self.up_to_date and self._pictured_plan is document.plan
        return current and not self.view.why_locked()

    @property
    def rows_match(self) -> bool:
        """Whether the sites on the map are still the rows of their table, errors or not."""
        if self.picture is None:
            return False
        tables, names = self.document.case.tables, self.picture.territory.sites
        listed = tables["Sites"]["Site"] if len(tables["Sites"]) else tables["Clients"]["Client"]
        return self.up_to_date or names.equals(pd.Index(listed.astype("str")))

    @property
    def may_add_sites(self) -> bool:
        straight = self.picture is not None and self.picture.territory.distances.from_coordinates
        return straight and self.rows_match

    def _open_count(self) -> int:
        return len(self.picture.scene.opened) if self.picture else 0

    def _redraw(self) -> None:
        document, view, last = self.document, self.view, self.picture
        prepared, plan, result = document.prepared, document.plan, document.result
        instance, compared, other = prepared.instance, document.compared, document.compared_name
        staged = last.stage if last and self._pictured is prepared else None
        judged = result.evaluation if result and plan is not None and result.plan is plan else None
        if self.gestures.drag or not staged:  # a pan or an outline outlasts a better plan
            self.gestures.cancel()

        def work(control: Control | None) -> Picture | None:
            if (territory := territory_of(prepared)) is None:
                return None
            shown, scene = None, EMPTY_SCENE
            if instance is not None:
                shown = view.first_plan(instance) if plan is None else plan
                scene = view.scene(instance, shown)
            if plan is not None and compared:
                scene = compared_with(scene, territory, other, compared.tables)
            broken, inks = judged.broken if judged else (), last.inks if last else {}
            return compose(staged or Stage.of(territory), instance, shown, scene, broken, inks)

        def done(picture: Picture | None) -> None:
            has_clients = len(prepared.case.tables["Clients"]) > 0
            if picture:
                self._pictured, self._pictured_plan = prepared, plan
            elif last and has_clients:  # while a cell is being mended
                picture = replace(last, instance=None, plan=None)
            else:
                self._pictured = None
            self.picture = picture
            if picture:
                self.page.show_content(picture.content)
            else:
                self.page.show_nothing(has_clients)
            self._read_selection()

        if is_quick(prepared, staged is not None):
            self._job.cancel()
            done(work(None))
        else:
            self.page.show_waiting()
            self._job.start(work, done)

    def show_trial(self, trial: Trial | None, trail: Sequence[Marks | Strokes] = ()) -> None:
        """The map and the headline figures in mid-drag; without a trial, as they were."""
        picture = trial.picture if trial else self.picture
        if picture and picture.content is not self.canvas.content:
            self.canvas.show_content(picture.content)
            self.document.show_preview(trial.evaluation if trial else None)
        self.canvas.selected = trail
        self.canvas.update()
        if trail:
            self.page.banner.warn(trial.evaluation.broken if trial else ())
        else:
            self._read_selection()

    def drop(self, drag: Drag) -> None:
        if drag.trial is None or self.picture is not drag.start:
            self.show_trial(None)
            return
        self.picture = replace(drag.start, inks=drag.trial.picture.inks)
        self.canvas.selected = ()
        drag.keep(drag.trial)
        if drag.client >= 0:
            self.document.select("Clients", [drag.client], self)
        else:
            self.select_sites([drag.trial.target])

    def click(self, site: int, client: int, at: QPointF) -> None:
        if site >= 0:
            self.toggle(site)
            self.select_sites([site])
        elif client >= 0:
            self.document.select("Clients", [client], self)
        elif (region := self.region_at(at)) >= 0:
            self.document.select("Regions", [region], self)
        else:
            self.document.select()

    def may_toggle(self, site: int) -> bool:
        if (picture := self.picture) is None or not self.editable:
            return False
        return not picture.is_open(site) or self.view.may_close(
            picture.instance, picture.plan, site
        )

    def toggle(self, site: int) -> None:
        picture, view = self.picture, self.view
        if picture is None or not self.may_toggle(site):
            return
        closes = picture.is_open(site)
        edit, text = (view.close_site, view.closing) if closes else (view.open_site, view.opening)
        if (plan := edit(picture.instance, picture.plan, site)) is not None:
            self.document.set_plan(plan, text.format(picture.territory.sites[site]))

    def select_sites(self, sites: ArrayLike) -> None:
        table = "Sites" if len(self.document.case.tables["Sites"]) else "Clients"
        self.document.select(table, sites, self)

    def select_box(self, box: QRectF) -> None:
        """The tables can show only one kind, the clients; the map keeps the sites as well."""
        if self.picture:
            stage, view = self.picture.stage, self.canvas.viewport
            sites = view.touching(box, stage.sites, margin=0)
            clients = view.touching(box, stage.clients, margin=0)
            if len(clients):
                self.document.select("Clients", clients, self)
            else:
                self.select_sites(sites)
            self._mark(Places(sites, clients))

    def coordinates_at(self, at: QPointF) -> np.ndarray:
        """With no more decimals than the pointer can mean."""
        assert self.picture
        view = self.canvas.viewport
        decimals = int(np.ceil(np.log10(view.scale))) + 1
        return self.picture.stage.projection.from_world(view.to_world(at)).round(decimals)

    def region_at(self, at: QPointF) -> int:
        if self.picture is None or not self.picture.stage.regions or not self.up_to_date:
            return -1
        return int(containing(self.picture.territory.shapes, self.coordinates_at(at)[None])[0])

    def _selection_changed(self) -> None:
        self._read_selection()
        if self.picture:
            stage, (sites, clients) = self.picture.stage, self.selected
            self.canvas.bring_into_view(np.vstack([stage.sites[sites], stage.clients[clients]]))

    def _read_selection(self) -> None:
        picture = self.picture
        self._mark(selected_places(self.document, picture.territory) if picture else Places())

    def _mark(self, places: Places) -> None:
        self.selected = places
        if self.picture:
            self.canvas.selected = Rings("", "accent", *places).drawn(self.picture.stage)
            self.canvas.update()
        self._describe()

    def _describe(self) -> None:
        picture, selection = self.picture, self.document.selection
        if self.gestures.drag:
            return
        self.commands.refresh()
        if picture is None:
            self.panel.show_lines(())
            return
        lines = facts.about_places(picture, self.view, self.selected)
        regions = selection.rows[selection.rows < len(picture.territory.shapes)]
        if selection.table == "Regions" and len(regions) == 1 and self.up_to_date:
            lines = facts.about_region(picture, int(regions[0]))
        self.panel.show_lines(lines or facts.hints(picture, self.view))
        if self.gestures.tool == "draw":
            self.page.banner.say(_DRAWING)
        else:
            self.page.banner.show_faults(self._open_count())
