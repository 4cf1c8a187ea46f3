"""The days of the week on which an activity may be sent, as seven switches."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QToolButton, QWidget

from ....campaigns.preparing.windows import WEEKDAYS, parse_weekdays
from ...widgets.basics import row


class WeekdayPicker(QWidget):
    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.days = [QToolButton() for _ in WEEKDAYS]
        for switch, name in zip(self.days, WEEKDAYS, strict=True):
            switch.setText(name[:2])
            switch.setCheckable(True)
            switch.setAccessibleName(name)
            switch.setToolTip(f"Whether it may be sent on a {name}")
            switch.setFixedWidth(35)
            switch.clicked.connect(self._report)
        self.setLayout(row(*self.days, None, spacing=1))

    def show_value(self, weekdays: str) -> None:
        try:
            chosen = parse_weekdays(weekdays)
        except ValueError:  # the check points it out
            chosen = []
        for number, switch in enumerate(self.days):
            switch.setChecked(number in chosen)

    def _report(self) -> None:
        names = [name[:3] for name, day in zip(WEEKDAYS, self.days, strict=True) if day.isChecked()]
        if not names:
            self.show_value("")
        self.picked.emit("; ".join(names) if len(names) < len(WEEKDAYS) else "")
