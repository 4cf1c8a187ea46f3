"""Centers on the map: a slider for the period, and circles as wide as its longest distance."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider

from .....core.result import Result
from .....core.text import counted
from .....location.center.instance import Instance
from .....location.center.nesting import Plan
from .....location.plans import nearest_service
from ....state.document import Document
from ....widgets.basics import label
from ..overlays import NOTHING, LongestTrips, Reach, Rings
from ..scene import Scene
from ..view import ChartValues, ProblemView
from ..wording import length_text
from .strip import Strip

_SLIDER_PIXELS = 130
_ONE_PERIOD = "To open sites in stages, enter several numbers of sites, as in 3; 4; 5."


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
        self._title = label("Period", "muted")
        self._title.setContentsMargins(8, 0, 6, 0)
        self.above = self.strip = Strip(self._title, self.slider)
        self._period = 0  # a plain number, since scenes may be made on a job's thread
        self._counts: tuple[int, ...] = ()
        self.slider.valueChanged.connect(self._slid)
        document.changed.connect(self._refresh)
        self._refresh()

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
        periods = len(self._counts)
        self._title.setHidden(periods < 2)
        self.slider.setHidden(periods < 2)
        if periods < 2:
            self.strip.say(_ONE_PERIOD)
            return
        text = f"{self._period + 1} of {periods}: {counted(self._counts[self._period], 'site')}."
        if plan is not None and np.isfinite(best := plan.best_radii[self._period]):
            longest = length_text(instance.territory, best)
            text += f" Planned for this period alone, the longest trip would be {longest}."
        self.strip.say(text)

    def _shown(self, instance: Instance) -> int:
        return min(self._period, len(instance.counts) - 1)

    def first_plan(self, instance: Instance) -> Plan:
        periods = len(instance.counts)
        return Plan(NOTHING, NOTHING, NOTHING, np.full(periods, np.nan), np.zeros(periods, bool))

    def scene(self, instance: Instance, plan: Plan) -> Scene:
        territory, opened = instance.territory, plan.open_in(self._shown(instance))
        service = nearest_service(territory, opened)
        radius = service.distance.max(initial=0)
        turn, badge_name, absent = (
            (plan.last, "Last period open", "Closed by now")
            if instance.shrinking
            else (plan.first, "First period open", "Opens later")
        )
        overlays = (
            Reach.within(territory, opened, radius),
            LongestTrips.among(service.client, service.site, service.distance),
            Rings(absent, "muted", np.setdiff1d(plan.sites, opened)),
        )
        if len(instance.counts) == 1:
            return Scene(opened, service, overlays)
        turns = zip(plan.sites.tolist(), turn, strict=True)
        badges = {site: str(period + 1) for site, period in turns if site in opened}
        title = f"Period {self._shown(instance) + 1} of {len(instance.counts)}"
        return Scene(opened, service, overlays, badges=badges, badge_name=badge_name, title=title)

    def site_lines(self, instance: Instance, plan: Plan, site: int) -> list[str]:
        if site not in plan.sites or len(instance.counts) == 1:
            return []
        first, last = (int(period[plan.sites == site][0]) + 1 for period in (plan.first, plan.last))
        span = f"period {first} only" if first == last else f"periods {first} to {last}"
        return [f"Open in {span}"]

    def why_locked(self) -> str:
        instance = self.document.instance
        if instance is not None and instance.relative and self.document.plan is None:
            return "Solve once before editing: relative regret needs each period's best radius."
        return ""

    def open_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
        shown, end = self._shown(instance), len(instance.counts) - 1
        return _with_span(plan, site, *((0, shown) if instance.shrinking else (shown, end)))

    def close_site(self, instance: Instance, plan: Plan, site: int) -> Plan:
        shown, end = self._shown(instance), len(instance.counts) - 1
        return _with_span(plan, site, *((0, shown - 1) if instance.shrinking else (shown + 1, end)))

    def move_site(self, instance: Instance, plan: Plan, site: int, target: int) -> Plan | None:
        """A target that is open in other periods trades its periods with the site."""
        if target in plan.open_in(self._shown(instance)):
            return None
        others = np.where(plan.sites == target, site, plan.sites)
        return replace(plan, sites=np.where(plan.sites == site, target, others))

    def count_figures(self, result: Result) -> ChartValues:
        figures = super().count_figures(result)
        return {title: lines for title, lines in figures.items() if "Largest regret" not in lines}


def _with_span(plan: Plan, site: int, first: int, last: int) -> Plan:
    """The plan with the site open in just these periods, which may be none."""
    kept = plan.sites != site
    rows = np.column_stack([plan.sites, plan.first, plan.last])[kept]
    if first <= last:
        rows = np.vstack([rows, (site, first, last)])
    return replace(plan, sites=rows[:, 0], first=rows[:, 1], last=rows[:, 2])
