"""Trade-offs on the map: one point of the front at a time, chosen in the chart beside it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .....core.text import amount_text
from .....location.capacitated.analysis import edits
from .....location.capacitated.plan import Plan
from .....location.tradeoff.analysis.changes import changes
from .....location.tradeoff.evaluate import objectives
from .....location.tradeoff.instance import Instance
from .....location.tradeoff.plan import Front
from ....state.document import Document
from ....widgets.drawing import Drawing
from ...pictures import picture_exports
from ..differences import with_differences
from ..overlays import LongestTrips
from ..scene import Scene
from ..view import ProblemView
from . import capacitated
from .front_panel import FrontPanel, changes_line, objective_lines

_KEPT = "Edit it on the map, or export it. Click a point to return to the front."
_NO_POINTS = np.zeros((0, 2))


class View(ProblemView):
    """A front of one plan can be edited; keeping a point makes it so."""

    drags_clients = True
    compares_with_today = False

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.beside = self.panel = FrontPanel()
        self.actions = [self.panel.previous, self.panel.next, self.panel.keep]
        self.exports = picture_exports("Front", lambda: Drawing.of(self.panel.chart), True)
        self._front: Front = {}  # in the chart, which outlasts keeping one of its points
        self._instance: Instance | None = None
        self._points = _NO_POINTS
        self._known: dict[Plan, tuple[float, float]] = {}
        self._shown: Plan | None = None
        self._wanted = np.inf  # the second objective that was chosen, to hold on to while solving
        self.panel.chosen.connect(self.choose)
        self.panel.kept.connect(self._keep)
        document.changed.connect(self._refresh)
        document.state_changed.connect(self._describe)
        document.selection_changed.connect(self._follow_selection)
        self._refresh()

    @property
    def place(self) -> int:
        """Of the point that is shown, or that the kept plan started from."""
        return int(np.abs(self._points[:, 1] - min(self._wanted, self._points[0, 1])).argmin())

    def choose(self, place: int) -> None:
        document = self.document
        if not 0 <= place < len(self._points):
            return
        self._wanted = self._points[place, 1]
        if document.plan is not self._front and document.instance is self._instance:
            document.set_plan(self._front, "Return to the front")
        self._refresh()
        self.changed.emit()

    def _follow_selection(self) -> None:
        selection, result = self.document.selection, self.document.result
        if result and result.plan is self._front and selection.table in result.tables:
            numbers = set(result.tables[selection.table]["Point"].iloc[selection.rows])
            if len(numbers) == 1:
                self.choose(list(self._front).index(numbers.pop()))

    def _keep(self) -> None:
        number, plan = list(self._front.items())[self.place]
        self.document.set_plan({number: plan}, f"Keep point {number}")

    def _refresh(self) -> None:
        document = self.document
        instance, front = document.instance, document.plan or {}
        if instance is not self._instance:
            self._instance, self._front, self._known = instance, {}, {}
        from_search = document.solving or (document.solved and front is document.solved.plan)
        if len(front) != 1 or from_search or not self._front:
            self._front = front
        known, plans = self._known, self._front.values()
        self._known = {plan: known.get(plan) or objectives(instance, plan) for plan in plans}
        self._points = np.reshape([self._known[plan] for plan in plans], (-1, 2))
        self._shown = None
        if front:
            self._shown = list(front.values())[self.place if front is self._front else 0]
            self.panel.draw(instance, self._points, np.array(objectives(instance, self._shown)))
        self._describe()

    def _describe(self) -> None:
        document, instance, shown = self.document, self._instance, self._shown
        count = len(self._front)
        may_keep = len(document.plan or ()) > 1 and not (document.solving or document.checking)
        if instance is None or shown is None:
            self.panel.show_no_plan()
            return
        numbers, plans, place = list(self._front), list(self._front.values()), self.place
        kept = document.plan is not self._front
        other = place if kept or count == 1 else abs(place - 1)
        title = f"Kept point {numbers[place]}" if kept else f"Point {numbers[place]} of {count:,}"
        own = np.array(objectives(instance, shown))
        if plans[other] is shown:
            lines = objective_lines(instance, own, None) + [_KEPT] * kept
        else:
            lines = objective_lines(instance, own, self._points[other])
            lines.append(changes_line(instance, numbers[other], changes(plans[other], shown)))
        self.panel.describe(title, "\n".join(lines), place, count, may_keep)

    def _point_in(self, front: Front) -> int:
        """The number of the point to show."""
        return next((n for n, plan in front.items() if plan is self._shown), next(iter(front)))

    def first_plan(self, instance: Instance) -> Front:
        return {1: edits.NO_SITES}

    def scene(self, instance: Instance, plan: Front) -> Scene:
        numbers, shown = list(plan), plan[number := self._point_in(plan)]
        scene = capacitated.scene(instance, shown)
        if instance.bottleneck:
            time = instance.times(shown.client, shown.site)
            longest = LongestTrips.among(shown.client, shown.site, time)
            scene = replace(scene, overlays=(*scene.overlays, longest))
        if len(plan) == 1:
            return scene
        other = plan[neighbour := numbers[abs(numbers.index(number) - 1)]]
        scene = replace(scene, title=f"Point {number}")
        return with_differences(scene, f"point {neighbour}", other.opened, other.client, other.site)

    def site_lines(self, instance: Instance, plan: Front, site: int) -> list[str]:
        lines = capacitated.site_lines(instance, plan[self._point_in(plan)], site)
        if len(plan) > 1:
            uses = sum(site in other.opened for other in plan.values())
            lines.append(f"Open in {uses:,} of the {len(plan):,} plans")
        return lines

    def client_lines(self, instance: Instance, plan: Front, client: int) -> list[str]:
        shown = plan[self._point_in(plan)]
        lines = capacitated.client_lines(instance, shown, client)
        if instance.bottleneck and lines:
            own = shown.part(shown.client == client)
            longest = instance.times(own.client, own.site).max()
            lines.append(f"Time {amount_text(longest, instance.second_unit)}")
        return lines

    def why_locked(self) -> str:
        several = len(self.document.plan or ()) > 1
        return "To edit a plan, first choose Keep this plan." if several else ""

    def open_site(self, instance: Instance, plan: Front, site: int) -> Front | None:
        return _edited(edits.open_site, instance, plan, site)

    def close_site(self, instance: Instance, plan: Front, site: int) -> Front | None:
        return _edited(edits.close_site, instance, plan, site)

    def move_site(self, instance: Instance, plan: Front, site: int, target: int) -> Front | None:
        return _edited(edits.move_site, instance, plan, site, target)

    def assign_client(
        self, instance: Instance, plan: Front, client: int, site: int
    ) -> Front | None:
        return _edited(edits.assign_client, instance, plan, client, site)


def _edited(
    edit: Callable[..., Plan | None], instance: Instance, front: Front, *places: int
) -> Front | None:
    ((number, plan),) = front.items()
    edited = edit(instance, plan, *places)
    return None if edited is None else {number: edited}
