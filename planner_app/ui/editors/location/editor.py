"""The map editor: it keeps the map in step with the document, and the document with the map."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....core import report
from ....core.control import Control
from ....core.messages import Message
from ....core.schema import find
from ....core.solving import Prepared
from ....location.geometry.regions import containing
from ...document import Document
from ...jobs import Job
from ...pictures import picture_exports, png_bytes
from ...widgets.basics import action
from ...widgets.map.canvas import MapCanvas
from ...widgets.map.content import Marks, Strokes
from ...widgets.map.crowd import MANY
from ..base import Editor, ExportChoice, Extras
from . import facts
from .commands import Commands
from .comparison import with_differences
from .counts import CountChart
from .dragging import Drag, Trial
from .gestures import Gestures
from .page import Details, MapPage
from .picture import (
    CLIENT_RING,
    EMPTY_SCENE,
    SITE_RING,
    Picture,
    Stage,
    compose,
    is_quick,
    territory_of,
)
from .selection import selected_places
from .view import ProblemView

_NONE = np.arange(0)
_MOST_RULES = 2


def create_editor(document: Document) -> Editor:
    module = f"{__package__}.{document.problem.name}"
    kind = import_module(module).View if find_spec(module) else ProblemView
    return MapEditor(document, kind(document))


class MapEditor(Editor):
    def __init__(self, document: Document, view: ProblemView) -> None:
        super().__init__(document)
        self.view, self.canvas = view, MapCanvas()
        self.picture: Picture | None = None
        self.selected_sites, self.selected_clients = _NONE, _NONE
        self._pictured: Prepared | None = None
        self._job = Job(self, queued=True)
        self.commands, self.gestures = Commands(self), Gestures(self)
        self._box = action(self, "Select with a box (Shift)", self._toggle_box, icon="select")
        self._box.setCheckable(True)
        self._solve = action(self, "Solve again", document.solve)
        self._recount = action(self, "", self._accept_count)
        self.page = MapPage(self.canvas, self.commands, self._box, view)
        self.panel = Details(self.commands, view.details())
        has_count = find("Open", document.problem.settings)
        self.count_chart = CountChart(view) if has_count else None
        self._job.failed.connect(document.tell)
        document.changed.connect(self._redraw)
        document.selection_changed.connect(self._selection_changed)
        document.state_changed.connect(self._describe)
        view.changed.connect(self._redraw)
        view.map_requested.connect(self.show_map)
        view.picture_requested.connect(self.picture_requested)
        self._redraw()

    def pictures(self) -> dict[str, QWidget]:
        counts = {"Number of sites": self.count_chart} if self.count_chart else {}
        return {"Map": self.page, **self.view.pictures(), **counts}

    def details(self) -> QWidget:
        return self.panel

    def actions(self) -> list[QAction]:
        own = self.commands
        return [*self.view.actions(), own.next_site, *own.for_sites, *own.for_regions, own.tiles]

    def exports(self) -> list[ExportChoice]:
        return [*picture_exports("Map", self.canvas.drawing), *self.view.exports()]

    def report_extras(self) -> Extras:
        image, own = self.canvas.drawing("whole").image(), self.view.report_extras()
        counts = self.count_chart.sheets() if self.count_chart else []
        text = "The open sites, each in one colour with its clients."
        return lambda control: [
            report.Picture("Map", png_bytes(image), text),
            *counts,
            *own(control),
        ]

    def show_map(self) -> None:
        self.picture_requested.emit(self.page)
        self.canvas.setFocus()

    @property
    def up_to_date(self) -> bool:
        """Whether the map shows the tables as they are."""
        return self._pictured is self.document.prepared and not self.document.checking

    @property
    def editable(self) -> bool:
        """Whether the plan on the map is the document's, so that it may be edited."""
        picture, document = self.picture, self.document
        if picture is None or picture.instance is None or document.solving:
            return False
        same_inputs = picture.instance is document.instance
        return same_inputs and picture.plan is document.plan and not document.checking

    @property
    def rows_match(self) -> bool:
        """Whether the sites on the map are still the rows of their table, errors or not."""
        if self.picture is None:
            return False
        tables, names = self.document.case.tables, self.picture.stage.territory.sites
        listed = tables["Sites"]["Site"] if len(tables["Sites"]) else tables["Clients"]["Client"]
        return self.up_to_date or names.equals(names.__class__(listed.astype("str")))

    def _redraw(self) -> None:
        self.gestures.cancel()
        document, view, last = self.document, self.view, self.picture
        prepared, plan, result = document.prepared, document.plan, document.result
        compared = document.compared
        instance, same = prepared.instance, last and self._pictured is prepared
        judged = result.evaluation if result and plan is not None and result.plan is plan else None

        def work(control: Control | None) -> Picture | None:
            territory = territory_of(prepared)
            if territory is None:
                return None
            stage = last.stage if last and same else Stage.of(territory)
            scene = None
            if instance is not None:
                scene = view.idle_scene(instance) if plan is None else view.scene(instance, plan)
            if scene and plan is not None and compared:
                scene = with_differences(scene, territory, compared.tables)
            broken = judged.broken if judged else ()
            return compose(
                stage, instance, plan, scene or EMPTY_SCENE, broken, last.inks if last else {}
            )

        def done(picture: Picture | None) -> None:
            if picture:
                self._pictured = prepared
            self._show(picture or (last and replace(last, instance=None, plan=None)))

        if is_quick(prepared, bool(same)):
            self._job.cancel()
            done(work(None))
        else:
            self.page.empty.say("Drawing the map…")
            self._job.start(work, done)

    def _show(self, picture: Picture | None) -> None:
        self.picture = picture
        self.page.setCurrentIndex(picture is not None)
        if picture is None:
            advice = "Fill in the Clients table, and mend whatever the messages below point to."
            self.page.empty.say("Nothing to draw yet", advice)
        else:
            few = len(picture.stage.clients) <= MANY
            self.page.suggest_links(
                "lines" if few and self.view.draws_lines else "areas" if not few else "none"
            )
            self.canvas.show_content(picture.content)
        self._read_selection()

    def show_trial(self, trial: Trial | None, trail: Sequence[Marks | Strokes] = ()) -> None:
        """The map and the headline figures in mid-drag; without a trial, as they were."""
        picture = trial.picture if trial else self.picture
        if picture and picture.content is not self.canvas.content:
            self.canvas.show_content(picture.content)
            self.document.show_preview(trial.evaluation if trial else None)
        self.canvas.selected = trail
        self.canvas.update()
        if trail:
            self._warn(trial.evaluation.broken if trial else ())
        else:
            self._read_selection()

    def drop(self, drag: Drag) -> None:
        if drag.trial is None or self.picture is not drag.start:
            self.show_trial(None)
            return
        self.picture = replace(drag.start, inks=drag.trial.picture.inks)
        self.canvas.selected = ()
        drag.drop()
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

    def toggle(self, site: int) -> None:
        picture = self.picture
        if picture is None or not self.editable:
            return
        closing = picture.plan is not None and site in picture.content.opened
        edit = self.view.close_site if closing else self.view.open_site
        if (plan := edit(picture.instance, picture.plan, site)) is not None:
            name = picture.stage.territory.sites[site]
            self.document.set_plan(plan, f"{'Close' if closing else 'Open'} {name}")

    def select_sites(self, sites: ArrayLike) -> None:
        table = "Sites" if len(self.document.case.tables["Sites"]) else "Clients"
        self.document.select(table, sites, self)

    def select_box(self, box: QRectF) -> None:
        """The tables can show only one kind, the clients; the map keeps the sites as well."""
        if self.picture:
            stage, view = self.picture.stage, self.canvas.viewport
            clients, sites = (
                view.touching(box, at, margin=0) for at in (stage.clients, stage.sites)
            )
            self.document.select(
                *(("Clients", clients) if len(clients) else ("Sites", sites)), self
            )
            self.selected_clients, self.selected_sites = clients, sites
            self._mark_selection()

    def coordinates_at(self, at: QPointF) -> np.ndarray:
        """With no more decimals than the pointer can mean."""
        assert self.picture
        view = self.canvas.viewport
        decimals = int(np.ceil(np.log10(view.scale))) + 1
        return self.picture.stage.projection.from_world(view.to_world(at)).round(decimals)

    def region_at(self, at: QPointF) -> int:
        if self.picture is None or not self.picture.stage.regions or not self.up_to_date:
            return -1
        return int(
            containing(self.picture.stage.territory.shapes, self.coordinates_at(at)[None])[0]
        )

    def _selection_changed(self) -> None:
        self._read_selection()
        if self.picture:
            stage = self.picture.stage
            points = stage.sites[self.selected_sites], stage.clients[self.selected_clients]
            self.canvas.bring_into_view(np.concatenate(points))

    def _read_selection(self) -> None:
        self.selected_sites, self.selected_clients = _NONE, _NONE
        if self.picture:
            self.selected_sites, self.selected_clients = selected_places(
                self.document, self.picture
            )
        self._mark_selection()

    def _mark_selection(self) -> None:
        if self.picture:
            stage, sites, clients = self.picture.stage, self.selected_sites, self.selected_clients
            self.canvas.selected = (
                Marks(stage.clients[clients], "accent", CLIENT_RING if len(clients) < 30 else 4),
                Marks(stage.sites[sites], "accent", SITE_RING + 2 if len(sites) < 8 else 6),
            )
            self.canvas.update()
        self._describe()

    def _describe(self) -> None:
        if self.gestures.drag:
            return
        self.commands.refresh()
        picture, sites, clients = self.picture, self.selected_sites, self.selected_clients
        selection, lines = self.document.selection, []
        if picture and len(sites) and (len(sites) > 1 or len(clients) <= 1):
            lines += facts.about_sites(picture, self.view, sites)
        if (
            picture
            and len(clients)
            and not (len(sites) == 1 and sites[0] in picture.content.opened and len(clients) == 1)
        ):
            lines += [""] * bool(lines) + facts.about_clients(picture, self.view, clients)
        if (
            picture
            and selection.table == "Regions"
            and len(selection.rows) == 1
            and self.up_to_date
        ):
            known = selection.rows[0] < len(picture.stage.territory.shapes)
            lines = facts.about_region(picture, int(selection.rows[0])) if known else []
        hints = ["On the map", "Drag an open site to move it.", self.view.click_hint]
        hints += ["Right-click to force, forbid or add one.", "Hold Shift and drag to select."]
        hints += ["Drag a client to another site."] * self.view.drags_clients
        self.panel.show_lines(lines or (hints if picture else ()))
        self.tool_changed()

    def _toggle_box(self) -> None:
        self.gestures.use("box" if self.gestures.tool != "box" else "move")

    def tool_changed(self) -> None:
        document, tool = self.document, self.gestures.tool
        self._box.setChecked(tool == "box")
        errors = [message for message in document.prepared.messages if message.severity == "error"]
        result = document.result if document.plan is not None else None
        if tool == "draw":
            self.page.say(
                "Click the corners of the region, and double-click the last. Esc cancels."
            )
        elif errors:
            self._warn(errors)
        elif result and result.evaluation and result.evaluation.broken and not document.solving:
            broken = result.evaluation.broken
            self._warn(broken, self._remedy(broken))
        else:
            self.page.say("")

    def _warn(self, broken: Sequence[Message], remedy: QAction | None = None) -> None:
        lines = [message.text for message in broken[:_MOST_RULES]]
        lines += ["There is more in the messages below."] * (len(broken) > _MOST_RULES)
        self.page.say("\n".join(lines), "bad", remedy)

    def _remedy(self, broken: Sequence[Message]) -> QAction:
        """Where only the number of sites is wrong, the user may well mean it."""
        count = len(self.picture.content.opened) if self.picture else 0
        plain = str(self.document.case.settings.get("Open")).isdecimal()
        if count and plain and [message.column for message in broken] == ["Open"]:
            self._recount.setText(f"Set Open to {count}")
            return self._recount
        return self._solve

    def _accept_count(self) -> None:
        if picture := self.picture:
            with self.document.step(text := self._recount.text()):
                self.document.set_setting("Open", len(picture.content.opened))
                self.document.set_plan(picture.plan, text)
