"""What the map shows and what is selected on it, kept in step with the document."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, QPointF, QRectF, Signal

from ....core.control import Control
from ....core.solving import Prepared
from ....location.geometry.regions import containing
from ....location.places.review import Query, Review
from ...state.jobs import Job
from ...widgets.map.canvas import MapCanvas
from .baseline import Baseline
from .differences import compared_with
from .overlays import Rings
from .picture import MapPicture, compose
from .scene import EMPTY_SCENE, Scene
from .selection import Selected, rows_of, selected_places
from .stage import Stage, is_quick, territory_of
from .view import ProblemView

_SHOWS_TODAY = "The map shows today's network. Untick that to edit the plan."


class _Checked(NamedTuple):
    """What depends on the checked case alone, and so outlasts its plans."""

    prepared: Prepared
    stage: Stage | None
    review: Review | None
    queries: list[Query]

    @staticmethod
    def of(prepared: Prepared) -> "_Checked":
        territory, review = territory_of(prepared)
        stage = None if territory is None else Stage.of(territory)
        return _Checked(prepared, stage, review, review.queries() if review else [])


class MapState(QObject):
    """The gestures, commands and panels all work through this, and it knows none of them."""

    redrawing = Signal(bool)  # and whether for a newly checked case
    waiting = Signal()  # for a picture that is made in a job
    pictured = Signal()  # `picture`, `baseline`, `review` and `queries` are new
    selection_changed = Signal()
    note_changed = Signal()
    trial_shown = Signal(object)  # the picture in mid-drag, or the usual one again

    def __init__(self, view: ProblemView, parent: QObject) -> None:
        super().__init__(parent)
        self.view, self.document, self.canvas = view, view.document, MapCanvas()
        self.picture: MapPicture | None = None
        self.baseline: Baseline | None = None
        self.review: Review | None = None
        self.queries: list[Query] = []
        self.selected = Selected()
        self.note, self.note_is_fault = "", False
        self.shows_today = False
        self.drag_job = Job(self, queued=True)
        self._checked: _Checked | None = None
        self._pictured_plan: Any = None  # the document's, so None where the view's first is shown
        self._own_selection: Selected | None = None  # if it was made on the map
        self._job = Job(self, queued=True)
        self._job.failed.connect(self.document.tell)
        self.drag_job.failed.connect(self.document.tell)
        self.document.changed.connect(self.redraw)
        self.document.selection_changed.connect(self._follow_selection)
        view.changed.connect(self.redraw)

    @property
    def has_caught_up(self) -> bool:
        """Whether the last picture, or the lack of one, is for the tables as they are."""
        checked, document = self._checked, self.document
        return bool(checked and checked.prepared is document.prepared) and not document.checking

    @property
    def up_to_date(self) -> bool:
        """Whether the map shows the tables as they are."""
        return self.has_caught_up and bool(self._checked and self._checked.stage)

    @property
    def editable(self) -> bool:
        """Whether the plan on the map is the document's, and may be edited now."""
        document, picture = self.document, self.picture
        if picture is None or picture.instance is None or document.solving:
            return False
        return self.up_to_date and self._pictured_plan is document.plan and not self.why_locked()

    def why_locked(self) -> str:
        return _SHOWS_TODAY if self.shows_today and self.baseline else self.view.why_locked()

    @property
    def rows_match(self) -> bool:
        """Whether the sites on the map are still the rows of their table, errors or not."""
        if self.picture is None or self.up_to_date:
            return self.picture is not None
        territory = self.picture.territory
        listed = self.document.case.tables["Sites"]["Site"]
        if territory.site_table != "Sites":
            return False
        return territory.sites[: len(territory.site_rows)].equals(pd.Index(listed.astype("str")))

    @property
    def may_add_sites(self) -> bool:
        picture = self.picture
        return bool(picture and not picture.territory.distances.why_no_new_site) and self.rows_match

    def open_count(self) -> int:
        return len(self.picture.scene.opened) if self.picture else 0

    def say(self, note: str, is_fault: bool = False) -> None:
        """In place of whatever the banner says, until the next click or picture."""
        if note != self.note:
            self.note, self.note_is_fault = note, is_fault
            self.note_changed.emit()

    def show_today(self, shown: bool) -> None:
        self.shows_today = shown
        self.redraw()

    def redraw(self) -> None:
        document, view, last = self.document, self.view, self.picture
        prepared, plan, result = document.prepared, document.plan, document.result
        instance, compared, other = prepared.instance, document.compared, document.compared_name
        known = self._checked if self._checked and self._checked.prepared is prepared else None
        judged = result.evaluation if result and plan is not None and result.plan is plan else None
        shows_today, inks = self.shows_today, last.inks if last else {}
        self.drag_job.cancel()
        self.redrawing.emit(known is None)

        def work(control: Control | None) -> tuple[_Checked, MapPicture | None, Baseline | None]:
            checked = known or _Checked.of(prepared)
            if (stage := checked.stage) is None:
                return checked, None, None
            shown, scene, baseline = None, EMPTY_SCENE, None
            if instance is not None:
                shown = view.first_plan(instance) if plan is None else plan
                stage = stage.with_sites_of(view.territory(instance, shown))
                scene = view.scene(instance, shown)
                baseline = view.baseline(instance, shown, scene) if len(scene.opened) else None
            if baseline and shows_today:
                today = replace(baseline.today, title="Today")
                return checked, compose(stage, None, None, today, (), inks), baseline
            if plan is not None and compared:
                scene = compared_with(scene, stage.territory, other, compared.tables)
            scene = _with_doubts(scene, stage, checked.queries)
            broken = judged.broken if judged else ()
            return checked, compose(stage, instance, shown, scene, broken, inks), baseline

        def done(found: tuple[_Checked, MapPicture | None, Baseline | None]) -> None:
            self._checked, self.picture, self.baseline = found
            self._pictured_plan = plan
            self.review, self.queries = self._checked.review, self._checked.queries
            if self.picture is None and last and len(prepared.case.tables["Clients"]):
                self.picture = replace(last, instance=None, plan=None)  # while a cell is mended
            if known is None:
                self.note, self._own_selection = "", None
            self.pictured.emit()
            self.mark_selection()

        if is_quick(prepared, known is not None):
            self._job.cancel()
            done(work(None))
        else:
            self.waiting.emit()
            self._job.start(work, done)

    def may_toggle(self, site: int) -> bool:
        if (picture := self.picture) is None or not self.editable:
            return False
        if picture.is_open(site):
            return self.view.may_close(picture.instance, picture.plan, site)
        return not picture.territory.rules.competitor[site]

    def toggle(self, site: int) -> None:
        picture, view = self.picture, self.view
        if picture is None or not self.may_toggle(site):
            return
        closes = picture.is_open(site)
        edit, text = (view.close_site, view.closing) if closes else (view.open_site, view.opening)
        if (plan := edit(picture.instance, picture.plan, site)) is not None:
            self.document.set_plan(plan, text.format(picture.territory.sites[site]))
            if site >= len(picture.instance.territory.sites):  # it was the plan's own, and is gone
                self.select(Selected())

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

    def click(self, site: int, client: int, at: QPointF) -> None:
        """Looking never edits. A candidate that is only a client's place selects the client too."""
        if site >= 0 and self.picture:
            at_client = self.picture.territory.distances.site_as_client[site] == client >= 0
            plain = at_client and not (self.picture.is_open(site) or self.picture.is_marked(site))
            self.select(Selected(np.array([site]), np.array([client] * bool(plain), int)))
        elif client >= 0:
            self.select(Selected(clients=np.array([client])))
        elif (region := self.region_at(at)) >= 0:
            self.document.select("Regions", [region], self)
        else:
            self.select(Selected())

    def select_sites(self, sites: ArrayLike) -> None:
        self.select(Selected(np.asarray(sites, np.int64)))

    def select_box(self, box: QRectF) -> None:
        if self.picture:
            stage, view = self.picture.stage, self.canvas.viewport
            inside = (view.touching(box, xy, margin=0) for xy in (stage.sites, stage.clients))
            self.select(Selected(*inside))

    def select(self, places: Selected) -> None:
        """The tables follow as far as they can; the map keeps it all."""
        if self.picture:
            sites = places.sites[places.sites < len(self.picture.stage.sites)]
            rows = rows_of(self.picture.territory, Selected(sites, places.clients))
            self.document.select(*rows, self)
            self._own_selection = places
            self.mark_selection()
            self._bring_into_view()

    def mark_selection(self) -> None:
        picture = self.picture
        if picture is None:
            self.selected = Selected()
        elif self._own_selection:
            sites, clients = self._own_selection
            self.selected = Selected(sites[sites < len(picture.stage.sites)], clients)
        else:
            self.selected = selected_places(self.document, picture.territory)
        if picture:
            self.canvas.selected = Rings("", "accent", *self.selected).drawn(picture.stage)
            self.canvas.update()
        self.selection_changed.emit()

    def _follow_selection(self) -> None:
        self._own_selection = None
        self.mark_selection()
        self._bring_into_view()

    def _bring_into_view(self) -> None:
        if self.picture:
            stage, (sites, clients) = self.picture.stage, self.selected
            self.canvas.bring_into_view(np.vstack([stage.sites[sites], stage.clients[clients]]))


def _with_doubts(scene: Scene, stage: Stage, queries: list[Query]) -> Scene:
    rows = [query.rows for query in queries if query.table == "Clients"]
    if not rows:
        return scene
    clients = np.setdiff1d(stage.territory.client_of_row[np.concatenate(rows)], [-1])
    doubts = Rings("Place in doubt", "warning", clients=clients)
    return replace(scene, overlays=(*scene.overlays, doubts))
