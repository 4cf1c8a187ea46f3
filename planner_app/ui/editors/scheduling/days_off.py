"""Commands for time off: somebody's absences, and a country's public holidays."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QComboBox, QWidget

from ....core.case import SETTINGS
from ....core.messages import Findings, InputError, Message
from ....core.schema import Field, Kind
from ....core.text import counted
from ....scheduling.analysis.editing import absence_row, new_holidays
from ....scheduling.preparing.calendars import read_times
from ....scheduling.preparing.public_holidays import countries, regions
from ....scheduling.project import Unit
from ...widgets.question import Question
from .activity_table import texts, time_cell_for
from .project import Project

_ABSENCES, _HOLIDAYS = "Absences", "Holidays"
_FROM = Field("From", Kind.DAY, "The first day away.", placeholder="year-month-day")
_TO = Field("To", Kind.DAY, "The last day away.", required=False, placeholder="the same day")
_REASON = Field("Reason", Kind.TEXT, "A word for the charts.", required=False, placeholder="Leave")
_WHOLE_COUNTRY = "The whole country"
_MOST_LISTED_UNITS = 30


def add_absence(
    project: Project, resource: int, unit: int | None, start: float, end: float, reason: str = ""
) -> None:
    """`unit` counts from 0, and None stands for all."""
    document, instance = project.document, project.document.instance
    frame, calendar = document.case.tables[_ABSENCES], instance.calendar
    row = absence_row(instance, resource, unit, start, end) | {
        "From": time_cell_for(frame["From"], start, calendar),
        "To": time_cell_for(frame["To"], end, calendar, True),
        "Reason": reason,
    }
    document.insert_rows(_ABSENCES, [row], text=f"Add an absence of {row['Resource']}")


def remove_absence(project: Project, unit: Unit, time: float) -> None:
    """Every row of Absences that keeps the unit away at that time."""
    document, instance = project.document, project.document.instance
    frame, name = document.prepared.case.tables[_ABSENCES], instance.resources[unit[0]]
    start, end = (read_times(frame[c], instance.calendar, Findings()) for c in ("From", "To"))
    is_own = np.array([cell.casefold() == name.casefold() for cell in texts(frame["Resource"])])
    is_own &= (frame["Unit"].fillna(unit[1] + 1) == unit[1] + 1).to_numpy()
    rows = np.flatnonzero(is_own & ~(start > time) & ~(end < time))
    document.delete_rows(_ABSENCES, rows, f"Remove an absence of {name}")


def ask_for_absence(project: Project, parent: QWidget) -> Question | None:
    document, instance = project.document, project.document.instance
    if instance is None or not instance.resources:
        advice = "Mend the errors first." if document.errors else "Name the people first."
        document.tell(Message(f"There is nobody to be away yet. {advice}", "note"))
        return None
    who: dict[str, tuple[int, int | None]] = {}
    for k, (name, units) in enumerate(zip(instance.resources, instance.capacity, strict=True)):
        who[name if units == 1 else f"{name} (all)"] = k, None
        if 1 < units <= _MOST_LISTED_UNITS:
            who |= {instance.unit_name(k, unit): (k, unit) for unit in range(units)}

    def add(given: dict[str, Any]) -> None:
        calendar, first = instance.calendar, given["From"]
        last = given["To"] if given["To"] is not None else first
        if {isinstance(end, datetime) for end in (first, last)} != {calendar.start is not None}:
            kind = "dates" if calendar.start else "times counted from 0, or set a Start date"
            raise InputError(f"Enter From and To as {kind}.")
        if calendar.start:
            first, last = calendar.time(first), calendar.time(last, True)
        if last <= first:
            raise InputError("No working time lies between From and To.")
        add_absence(project, *who[given["Who"]], first, last, given["Reason"] or "")

    fields = [Field("Who", Kind.CHOICE, "Who is away.", choices=tuple(who)), _FROM, _TO, _REASON]
    text = "No work is planned for somebody who is away. Both days count."
    return Question(parent, "Add an absence", text, fields, {}, add)


def ask_for_holidays(project: Project, parent: QWidget) -> None:
    """The list of countries takes a moment to load."""
    if project.activities.calendar.start is None:
        project.document.tell(Message("Holidays need dates. Set a Start date first.", "note"))
        project.document.reveal(SETTINGS, None, "Start date")
        return

    def ask(codes: dict[str, str]) -> None:
        HolidayQuestion(project, parent, codes)

    project.loading.start(lambda control: countries(), ask, "Listing the countries")


class HolidayQuestion(Question):
    def __init__(self, project: Project, parent: QWidget, codes: dict[str, str]) -> None:
        self._project, self._codes = project, codes
        self._regions: dict[str, str] = {}
        calendar, insight = project.activities.calendar, project.insight
        end = calendar.moment(insight.makespan).date() if insight else calendar.first_day
        fields = [
            Field("Country", Kind.CHOICE, "Whose holidays count.", choices=("", *codes)),
            Field("Region", Kind.TEXT, "Adds its own holidays.", choices=(_WHOLE_COUNTRY,)),
            Field("Until", Kind.DATE, "The last day to fill in."),
        ]
        home = QLocale.territoryToCode(QLocale.system().territory())
        country = next((name for name, code in codes.items() if code == home), "")
        values = {"Country": country, "Until": (end + timedelta(366)).replace(month=12, day=31)}
        text = "The days join the table Holidays, where you can change them."
        super().__init__(parent, "Add public holidays", text, fields, values, self._add)
        self._picker("Country").currentTextChanged.connect(self._list_regions)
        self._list_regions(country)

    def _picker(self, name: str) -> QComboBox:
        picker = self.form.boxes[name]
        assert isinstance(picker, QComboBox)
        return picker

    def _list_regions(self, country: str) -> None:
        self._regions = regions(self._codes[country]) if country else {}
        picker = self._picker("Region")
        picker.clear()
        picker.addItems([_WHOLE_COUNTRY, *sorted(self._regions)])
        picker.setEnabled(bool(self._regions))

    def _add(self, given: dict[str, Any]) -> None:
        document, first = self._project.document, self._project.activities.calendar.first_day
        codes = self._codes[given["Country"]], self._regions.get(given["Region"])
        place, known = "-".join(filter(None, codes)), document.case.tables[_HOLIDAYS]
        if (rows := new_holidays(known, place, first, given["Until"].date())).empty:
            raise InputError("There is no holiday until then that the table Holidays lacks.")
        document.insert_rows(_HOLIDAYS, rows, text=f"Add {counted(len(rows), 'public holiday')}")
        document.reveal(_HOLIDAYS)
