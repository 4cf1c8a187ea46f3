"""Centers on the map: a slider for the period, and circles as wide as its longest distance."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

from ....core.messages import Message
from ....core.result import Figure, Result
from ....core.text import counted
from ....location.center.instance import Instance
from ....location.center.plan import Plan
from ....location.plans import nearest_service
from ...document import Document
from ...widgets.basics import ElidedLabel, label, row
from .scene import Circles, Overlay, Rings, Scene, Trips
from .view import ProblemView

_SLIDER_PIXELS = 130
_MOST_TRIPS = 20


class View(ProblemView):
    """Edits apply to the period shown, and carry over to the others so that they stay nested."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(1, 1)
        self.slider.setPageStep(1)
        self.slider.setAccessibleName("Period")
        self.slider.setFixedWidth(_SLIDER_PIXELS)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.caption, self._strip = ElidedLabel(), QWidget()
        self._title, self.hint = label("Period", "muted"), ElidedLabel(role="muted")
        self.hint.setText(
            "To open sites in stages, enter several numbers under Open, as in 3; 4; 5."
        )
        self._strip.setLayout(row(self._title, self.slider, self.caption, self.hint, None))
        self._period = 0  # a plain number, since scenes may be made on a job's thread
        self._counts: tuple[int, ...] = ()
        self.slider.valueChanged.connect(self._slid)
        document.changed.connect(self._refresh)

    def controls(self) -> QWidget:
        self._refresh()
        return self._strip

    def _slid(self, value: int) -> None:
        self._period = value - 1
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        instance, plan = self.document.instance, self.document.plan
        if instance is not None and instance.counts != self._counts:
            self._counts = instance.counts
            self._period = 0 if instance.shrinking else len(self._counts) - 1
            self.slider.blockSignals(True)
            self.slider.setMaximum(len(self._counts))
            self.slider.setValue(self._period + 1)
            self.slider.blockSignals(False)
        for part in (self._title, self.slider, self.caption):
            part.setHidden(len(self._counts) < 2)
        self.hint.setHidden(len(self._counts) > 1)
        if instance is None:
            return
        sites = counted(self._counts[self._period], "site")
        text = f"{self._period + 1} of {len(self._counts)}: {sites}"
        if plan is not None and np.isfinite(best := plan.best_radii[self._shown(instance)]):
            text += f". On its own it could reach everyone within {_length(instance, best)}."
        self.caption.setText(text)

    def _shown(self, instance: Instance) -> int:
        return min(self._period, len(instance.counts) - 1)

    def scene(self, instance: Instance, plan: Plan) -> Scene:
        opened = plan.open_in(self._shown(instance))
        service = nearest_service(instance.territory, opened)
        overlays: list[Overlay] = []
        if len(service.client):
            radius = service.distance.max()
            farthest = np.flatnonzero(service.distance == radius)[:_MOST_TRIPS]
            overlays += [
                Circles(opened, radius, f"Within {_length(instance, radius)}"),
                Trips(service.client[farthest], service.site[farthest], "Longest trip"),
            ]
        if len(absent := np.setdiff1d(plan.sites, opened)):
            meaning = "Closed by now" if instance.shrinking else "Opens later"
            overlays.append(Rings(sites=absent, label=meaning, colour="text"))
        turn = plan.last if instance.shrinking else plan.first
        badges = {
            int(s): str(at + 1) for s, at in zip(plan.sites, turn, strict=True) if s in opened
        }
        return Scene(opened, service, overlays, badges=badges if len(instance.counts) > 1 else {})

    def site_lines(self, instance: Instance, plan: Plan | None, site: int) -> list[str]:
        if plan is None or site not in plan.sites or len(instance.counts) == 1:
            return []
        first, last = (int(period[plan.sites == site][0]) + 1 for period in (plan.first, plan.last))
        span = f"period {first} only" if first == last else f"periods {first} to {last}"
        return [f"Open in {span}"]

    def open_site(self, instance: Instance, plan: Plan | None, site: int) -> Plan | None:
        periods, shown = len(instance.counts), self._shown(instance)
        if plan is None and instance.relative:
            text = "Solve once before editing: relative regret needs each period's best radius."
            self.document.tell(Message(text, "note"))
            return None
        if plan is None:
            none = np.zeros(0, np.int64)
            plan = Plan(none, none, none, np.full(periods, np.nan), np.zeros(periods, bool))
        return _with_span(plan, site, *((0, shown) if instance.shrinking else (shown, periods - 1)))

    def close_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
        shown, end = self._shown(instance), len(instance.counts) - 1
        return _with_span(plan, site, *((0, shown - 1) if instance.shrinking else (shown + 1, end)))

    def move_site(self, instance: Instance, plan: Plan, site: int, target: int) -> Plan | None:
        """A target that is open in other periods trades its periods with the site."""
        if target in plan.open_in(self._shown(instance)):
            return None
        others = np.where(plan.sites == target, site, plan.sites)
        return replace(plan, sites=np.where(plan.sites == site, target, others))

    def count_settings(self, count: int) -> dict[str, str]:
        return {"Open": str(count)}

    def count_figures(self, result: Result) -> dict[str, dict[str, float]]:
        figures = super().count_figures(result)
        return {title: lines for title, lines in figures.items() if "Largest regret" not in lines}


def _length(instance: Instance, distance: float) -> str:
    return str(Figure("", distance, instance.territory.unit))


def _with_span(plan: Plan, site: int, first: int, last: int) -> Plan:
    """The plan with the site open in just these periods, which may be none."""
    kept = plan.sites != site
    rows = np.column_stack([plan.sites, plan.first, plan.last])[kept]
    if first <= last:
        rows = np.vstack([rows, (site, first, last)])
    return replace(plan, sites=rows[:, 0], first=rows[:, 1], last=rows[:, 2])
