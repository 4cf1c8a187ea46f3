"""Trade-offs on the map: one point of the front at a time, chosen in the chart beside it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....core.messages import Message
from ....core.text import number_text
from ....location.capacitated.analysis import edits
from ....location.capacitated.plan import Plan
from ....location.tradeoff.analysis.changes import changes
from ....location.tradeoff.evaluate import objectives
from ....location.tradeoff.instance import Instance
from ....location.tradeoff.plan import Front
from ...document import Document
from ...pictures import Drawing, picture_exports
from ...widgets.basics import action
from ..base import ExportChoice
from .capacitated import client_lines, plan_scene, site_lines
from .scene import Overlay, Rings, Scene, Trips
from .tradeoff_panel import FrontPanel, difference_text
from .view import ProblemView

_MOST_TRIPS = 10
_NO_POINTS = np.zeros((0, 2))


class View(ProblemView):
    """A front of one plan can be edited; keeping a point makes it so."""

    drags_clients = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.panel = FrontPanel()
        self.keep = action(self, "Keep this plan", self._keep)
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

    def beside(self) -> QWidget:
        return self.panel

    def actions(self) -> list[QAction]:
        return [self.panel.right, self.panel.left, self.keep]

    def exports(self) -> list[ExportChoice]:
        return picture_exports("Front", lambda: Drawing.of(self.panel.chart))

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
        self._shown = marked = None
        if front:
            self._shown = list(front.values())[self.place if front is self._front else 0]
            marked = np.array(objectives(instance, self._shown))
        self.panel.draw(instance, self._points, marked)
        self._describe()

    def _describe(self) -> None:
        document, instance, shown = self.document, self._instance, self._shown
        count = len(self._front)
        may_keep = len(document.plan or ()) > 1 and not (document.solving or document.checking)
        self.keep.setEnabled(may_keep)
        if instance is None or shown is None:
            advice = "Solve to see every plan that no other beats on both counts."
            self.panel.describe("No plans yet", advice, 0, 0, False)
            return
        numbers, plans, place = list(self._front), list(self._front.values()), self.place
        own, other = np.array(objectives(instance, shown)), place
        title, text = f"Point {numbers[place]} of {count:,}", ""
        if document.plan is not self._front:
            title = f"Kept point {numbers[place]}"
            text = "Edit it on the map, or export it. Click a point to return to the front."
        elif count > 1:
            other = abs(place - 1)
        if plans[other] is not shown:
            changed = changes(plans[other], shown)
            text = difference_text(instance, numbers[other], own - self._points[other], changed)
        values = f"{instance.names[0]} {number_text(own[0])}, "
        values += f"{instance.names[1].lower()} {number_text(own[1])} {instance.second_unit}"
        self.panel.describe(title, f"{values.strip()}.\n{text}", place, count, may_keep)

    def _plan_in(self, front: Front) -> tuple[Plan, Plan | None]:
        """The plan to show, and its neighbour."""
        plans = list(front.values())
        place = next((k for k, plan in enumerate(plans) if plan is self._shown), 0)
        return plans[place], plans[abs(place - 1)] if len(plans) > 1 else None

    def scene(self, instance: Instance, plan: Front) -> Scene:
        shown, neighbour = self._plan_in(plan)
        scene, overlays = plan_scene(instance, shown), list[Overlay]()
        if neighbour:
            changed = changes(neighbour, shown)
            scene = replace(scene, badges=dict.fromkeys(changed.opened.tolist(), "+"))
            overlays += [
                Rings(clients=changed.moved, label="Client moved", colour="muted"),
                Rings(changed.opened, label="Newly open (+)", colour="good"),
                Rings(changed.closed, label="No longer open", colour="warning"),
            ]
        if instance.bottleneck and len(shown.client):
            time = instance.times(shown.client, shown.site)
            longest = shown.part(np.flatnonzero(time == time.max())[:_MOST_TRIPS])
            overlays.append(Trips(longest.client, longest.site, "Longest trip", "text"))
        return replace(scene, overlays=(*scene.overlays, *overlays))

    def site_lines(self, instance: Instance, plan: Front | None, site: int) -> list[str]:
        lines = site_lines(instance, self._plan_in(plan)[0] if plan else None, site)
        if plan and len(plan) > 1:
            uses = sum(site in other.opened for other in plan.values())
            lines.append(f"Open in {uses:,} of the {len(plan):,} plans")
        return lines

    def client_lines(self, instance: Instance, plan: Front | None, client: int) -> list[str]:
        if not plan:
            return []
        shown = self._plan_in(plan)[0]
        lines, own = client_lines(instance, shown, client), shown.part(shown.client == client)
        if instance.bottleneck and lines:
            lines.append(f"Time {number_text(instance.times(own.client, own.site).max())}")
        return lines

    def _edited(
        self, edit: Callable[..., Plan | None], instance: Instance, front: Front | None, *at: int
    ) -> Any:
        if front and len(front) > 1:
            if not self.document.notices:
                self.document.tell(Message("To edit a plan, first choose Keep this plan.", "note"))
            return None
        number, plan = next(iter(front.items())) if front else (1, None)
        edited = edit(instance, plan, *at)
        return edited and {number: edited}

    def open_site(self, instance: Instance, plan: Front | None, site: int) -> Any:
        return self._edited(edits.open_site, instance, plan, site)

    def close_site(self, instance: Instance, plan: Front, site: int) -> Any:
        return self._edited(edits.close_site, instance, plan, site)

    def move_site(self, instance: Instance, plan: Front, site: int, target: int) -> Any:
        return self._edited(edits.move_site, instance, plan, site, target)

    def assign_client(self, instance: Instance, plan: Front, client: int, site: int) -> Any:
        return self._edited(edits.assign_client, instance, plan, client, site)
