"""Exporting contact lists: how to split them, in which format, and with which columns."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDialog, QWidget

from ....core.control import Control
from ....core.result import Result
from ....core.text import counted
from ...state import preferences
from ...widgets.basics import button, column, label, row
from .campaign_state import analysis
from .tick_list import TickList

_SPLITS = {by: f"A list for each {by}" for by in ("activity", "channel", "campaign", "day")}
_FORMATS = {"csv": "as CSV files", "xlsx": "as Excel files"}


@dataclass(frozen=True)
class ListOptions:
    by: str = "activity"
    format: str = "csv"
    columns: tuple[str, ...] = ()

    @classmethod
    def remembered(cls) -> "ListOptions":
        """Lists go out day after day in the same form."""
        lines = str(preferences.store().value("contact lists", "")).splitlines()
        return cls(lines[0], lines[1], tuple(lines[2:])) if len(lines) > 1 else cls()

    def remember(self) -> None:
        lines = self.by, self.format, *self.columns
        preferences.store().setValue("contact lists", "\n".join(lines))


class ListsDialog(QDialog):
    def __init__(self, parent: QWidget, result: Result) -> None:
        super().__init__(parent)
        self.setWindowTitle("Contact lists")
        self.setMinimumWidth(480)
        last, own = ListOptions.remembered(), result.instance.people.columns
        self.by = _choice("Lists", _SPLITS, last.by)
        self.format = _choice("Format", _FORMATS, last.format)
        self.columns = TickList("Customer columns")
        self.columns.ticked = [name for name in last.columns if name in own]
        self.columns.show_lines({name: name for name in own})
        self.columns.setMinimumHeight(min(len(own), 12) * self.columns.sizeHintForRow(0) + 4)
        contents = "Each row has the customer, the activity, the day and the group."
        if result.instance.control_share.any():
            contents += " Control groups get files of their own."
        self.ok = button("Export…", self.accept, "primary")
        self.ok.setDefault(True)
        layout = column(row(self.by, self.format), label(contents, "muted", wrap=True), margin=16)
        if own:
            layout.addLayout(
                column(4, label("Add these columns of Customers", "section"), self.columns)
            )
        layout.addLayout(row(None, button("Cancel", self.reject), self.ok))
        self.setLayout(layout)

    def ask(self) -> ListOptions | None:
        self.exec()
        self.deleteLater()
        if self.result() != QDialog.DialogCode.Accepted:
            return None
        chosen = self.by.currentData(), self.format.currentData(), tuple(self.columns.ticked)
        options = ListOptions(*chosen)
        options.remember()
        return options


def write_lists(result: Result, options: ListOptions, folder: Path, control: Control) -> list[str]:
    """Returns notes for the user, who has been asked already if the plan breaks a hard rule."""
    notes: list[str] = []
    files = analysis(result, control).write_contact_lists(
        result,
        folder,
        options.by,
        control,
        notes.append,
        columns=options.columns,
        format=options.format,
        anyway=True,
    )
    groups = sum(path.name.startswith("control_") for path in files)
    held_out = f", and {counted(groups, 'control group')} not to be contacted" * bool(groups)
    return [f"The folder holds {counted(len(files) - groups, 'list')}{held_out}.", *notes]


def _choice(name: str, wordings: dict[str, str], current: str) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    for value, wording in wordings.items():
        box.addItem(wording, value)
    box.setCurrentIndex(max(0, box.findData(current)))
    return box
