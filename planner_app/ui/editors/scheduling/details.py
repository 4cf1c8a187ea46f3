"""The panel for whatever is selected: an activity with what holds it back, or a link."""

from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ....core.schema import Field, Kind
from ....core.values import convert_one
from ....scheduling.analysis.insight import Insight
from ....scheduling.links import LINK_KINDS
from ....scheduling.tables import ACTIVITIES
from ...state.jobs import Job
from ...widgets.basics import button, column, label
from ...widgets.canvas import NOTHING
from ...widgets.form import Form
from .activity_facts import facts
from .activity_table import ungrouped
from .project import WORKED_OUT_AT_ONCE, Project

# With what a blank means.
_EDITED = {
    "Name": "",
    "Duration": "",
    "Predecessors": "none",
    "Sites": "any",
    "Earliest start": "any",
    "Deadline": "none",
}
_PROGRESS = {"Actual start": "not yet", "Actual finish": "not yet", "Remaining": "as planned"}
_PAUSING = {"May pause": ""}
_FIELDS = _EDITED | _PROGRESS | _PAUSING
_OF_WORK = {"Duration", *_PROGRESS}  # which a phase does not have
_TIMES = {"Earliest start", "Deadline", *_PROGRESS}
_KIND = Field("Kind", Kind.CHOICE, "Which two ends are linked.", choices=(*LINK_KINDS.values(),))
_LAG = Field("Lag", Kind.NUMBER, "A wait, or if negative an overlap.", False, default=0)
_MOST_HOLDS = 4


def _why_no_sooner(insight: Insight, activity: int) -> str:
    start = insight.plan.start[activity]
    if np.isnan(start) or insight.instance.phases.is_summary[activity]:
        return ""
    reasons = [hold.text for hold in insight.holds(activity)[:_MOST_HOLDS]]
    free = "Nothing: it could start sooner." if start else "Nothing: it starts with the project."
    critical = ["It is critical: any delay moves the end."] * bool(insight.critical[activity])
    return "\n".join((reasons or [free]) + critical)


class Details(QWidget):
    def __init__(self, project: Project) -> None:
        super().__init__()
        self.project = project
        self.title, self.facts = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self._holds_title, self.holds = label("What holds it back", "section"), label(wrap=True)
        self._choices: QVBoxLayout = column(spacing=0)
        self.form = Form(
            [
                replace(ACTIVITIES[name], required=False, placeholder=blank)
                for name, blank in _FIELDS.items()
            ]
        )
        self.link_form = Form([_KIND, _LAG])
        self._editing, self._records_progress = NOTHING, False
        self._describing, self._described = Job(self, queued=True), NOTHING
        self._analysed: Insight | None = None
        self._describing.failed.connect(project.document.tell)
        parts = self.title, self.facts, self._holds_title, self.holds, self._choices
        self.setLayout(column(*parts, self.form, self.link_form, spacing=5))
        self.form.edited.connect(self._edit_activity)
        self.link_form.edited.connect(self._edit_link)
        project.changed.connect(self.refresh)
        project.selection_changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        project, link, row = self.project, self.project.link, self.project.selected
        activities, insight, activity = project.activities, project.insight, project.planned(row)
        self._editing = row
        while item := self._choices.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()
        lines, holds = ["Select an activity to edit it, and to see what holds it back."], ""
        if link:
            self.title.setText(
                f"{activities.labels[link.before]} → {activities.labels[link.after]}"
            )
            self.link_form.show_values({"Kind": LINK_KINDS[link.kind], "Lag": link.lag or None})
            lines = ["Between two sites, the transport time is added."]
        elif row != NOTHING:
            self.title.setText(activities.labels[row])
            self.form.show_values({name: activities.cell(row, name) for name in _FIELDS})
            self.form.show_only(self._called_for(row))
            self.form.show_faults(project.document.faults_in(ACTIVITIES.name, row))
            lines = []
            if insight and activity != NOTHING:
                lines, holds = self._describe(insight, activity)
            self._offer_moves(row)
        self.facts.setText("\n".join(lines))
        self.holds.setText(holds)
        self.title.setVisible(bool(link) or row != NOTHING)
        self.facts.setVisible(bool(lines))
        self._holds_title.setVisible(bool(holds))
        self.holds.setVisible(bool(holds))
        self.form.setVisible(row != NOTHING and not link)
        self.link_form.setVisible(bool(link))

    def _describe(self, insight: Insight, activity: int) -> tuple[list[str], str]:
        """Its facts and what holds it back. While a large plan is analysed, the old words stay."""
        was_same, self._described = self._described == activity, activity
        if insight is self._analysed or insight.instance.count <= WORKED_OUT_AT_ONCE:
            return facts(insight, activity), _why_no_sooner(insight, activity)

        def show(_: object) -> None:
            self._analysed = insight
            self.refresh()

        self._describing.start(
            lambda control: (facts(insight, activity), _why_no_sooner(insight, activity)), show
        )
        return (self.facts.text().splitlines(), self.holds.text()) if was_same else ([], "")

    def _called_for(self, row: int) -> set[str]:
        """A field with a fault in it stays, so that it can be mended."""
        document, names = self.project.document, set(_EDITED)
        instance, activities = document.instance, self.project.activities
        if self._records_progress or (instance and instance.progress.is_live):
            names |= set(_PROGRESS)
        if len(document.case.tables["Absences"]):
            names |= set(_PAUSING)
        if not self.project.resource_tables.sites:
            names.remove("Sites")
        if activities.phases.is_summary[row]:
            names -= _OF_WORK
        return names | set(document.faults_in(ACTIVITIES.name, row))

    def _record_progress(self) -> None:
        self._records_progress = True
        self.refresh()
        self.form.boxes["Actual start"].setFocus()

    def _offer_moves(self, row: int) -> None:
        project = self.project
        if project.activities.is_pinned(row):
            choices = {"Unpin": project.toggle_pin}
        else:
            choices = {"Pin its start and site": project.toggle_pin} if project.can_pin(row) else {}
            moves = list(project.site_moves(row).items())[:4]
            choices |= {f"Move to {site[:24]}": move for site, move in moves}
        if project.can_pin(row) and "Actual start" not in self._called_for(row):
            choices["Record progress"] = self._record_progress
        for text, does in choices.items():
            self._choices.addWidget(button(text, does, "link"))

    def _edit_activity(self, name: str, text: str) -> None:
        if 0 <= self._editing < len(self.project.activities.names):
            text = ungrouped(text) if name in _TIMES else text
            self.project.document.set_cell(ACTIVITIES.name, self._editing, name, text or None)

    def _edit_link(self) -> None:
        old, texts = self.project.link, self.link_form.texts()
        try:
            lag = convert_one(texts["Lag"], _LAG) or 0.0
        except ValueError as fault:
            self.link_form.show_faults({"Lag": str(fault)})
            return
        self.link_form.show_faults({})
        if old:
            kind = next(code for code, words in LINK_KINDS.items() if words == texts["Kind"])
            self.project.link = old._replace(
                kind=kind, lag=lag, percent=None if lag else old.percent
            )
            self.project.activities.change_link(old, self.project.link)
