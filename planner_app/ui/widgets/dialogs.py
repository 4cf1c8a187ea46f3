"""Every question that the window asks the user."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QMessageBox, QPushButton, QWidget

from ...core.messages import Message
from ..state import preferences
from ..state.jobs import Failure
from .basics import set_role

_MOST_LINES = 6
_Button = QMessageBox.StandardButton


def choose_file(
    parent: QWidget, suffixes: Sequence[str], kind: str = "Projects and tables"
) -> Path | None:
    kinds = f"{_filter(kind, suffixes)};;All files (*)"
    return _chosen(QFileDialog.getOpenFileName(parent, "Open", str(preferences.folder()), kinds)[0])


def choose_files(parent: QWidget, title: str, suffixes: Sequence[str]) -> list[Path]:
    kinds = _filter("Workbooks and tables", suffixes)
    names = QFileDialog.getOpenFileNames(parent, title, str(preferences.folder()), kinds)[0]
    return [path for name in names if (path := _chosen(name))]


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _chosen(QFileDialog.getExistingDirectory(parent, title, str(preferences.folder())))


def choose_target(parent: QWidget, title: str, name: str, suffix: str) -> Path | None:
    """Where to write a file, or for an empty `suffix` a folder of files."""
    kind = _filter(title, [suffix]) if suffix else ""
    dialog = QFileDialog(parent, title, str(preferences.folder()), kind)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name + suffix)
    path = _chosen(dialog.selectedFiles()[0] if dialog.exec() else "")
    dialog.deleteLater()
    if path is None or not suffix or path.suffix.lower() == suffix:
        return path
    path = path.with_name(path.name + suffix)  # a name such as `plan v1.2`
    is_free = not path.exists() or confirm(parent, f"{path.name} exists already.", "", "Replace it")
    return path if is_free else None


def ask_to_save(parent: QWidget, title: str) -> Literal["save", "discard", "cancel"]:
    box = _box(
        parent,
        f"Save your changes to {title}?",
        "Its edits, scenarios and plans will be lost otherwise.",
        _Button.Save | _Button.Discard | _Button.Cancel,
    )
    _recommend(box, box.button(_Button.Save))
    answer = box.exec()
    return (
        "save" if answer == _Button.Save else "discard" if answer == _Button.Discard else "cancel"
    )


def ask_for_another_name(parent: QWidget, fault: str) -> bool:
    box = _box(parent, fault, "", _Button.Cancel)
    other = box.addButton("Choose another name…", QMessageBox.ButtonRole.AcceptRole)
    _recommend(box, other)
    box.exec()
    return box.clickedButton() is other


def ask_to_recover(parent: QWidget, title: str, when: datetime) -> Literal["yes", "no", "later"]:
    box = _box(
        parent,
        f"Recover your unsaved work on {title}?",
        f"Planner ended before it was saved. It was last stored on {when:%d %B at %H:%M}.",
        _Button.Discard,
    )
    recover = box.addButton("Recover", QMessageBox.ButtonRole.AcceptRole)
    box.setEscapeButton(box.addButton("Decide later", QMessageBox.ButtonRole.RejectRole))
    _recommend(box, recover)
    if box.exec() == _Button.Discard:
        return "no"
    return "yes" if box.clickedButton() is recover else "later"


def ask_about_edits(parent: QWidget, tables: str) -> Literal["keep", "replace", "cancel"]:
    box = _box(
        parent,
        f"You have changed {tables} in Planner.",
        "Reloading from the files would undo that. The other tables are reloaded either way.",
        _Button.Cancel,
    )
    keep = box.addButton("Keep my changes", QMessageBox.ButtonRole.AcceptRole)
    discard = box.addButton("Use the files", QMessageBox.ButtonRole.DestructiveRole)
    _recommend(box, keep)
    box.exec()
    answer = box.clickedButton()
    return "keep" if answer is keep else "replace" if answer is discard else "cancel"


def confirm(parent: QWidget, question: str, consequence: str, verb: str) -> bool:
    """For a step that cannot be undone, so Enter cancels."""
    box = _box(parent, question, consequence, _Button.Cancel)
    go_on = box.addButton(verb, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(_Button.Cancel)
    box.exec()
    return box.clickedButton() is go_on


def report(parent: QWidget, headline: str, messages: Sequence[Message]) -> None:
    """Show messages that belong to no document, without waiting for an answer."""
    lines = list(map(str, messages))
    details = [message.details for message in messages if isinstance(message, Failure)]
    box = _box(parent, headline, "\n\n".join(lines[:_MOST_LINES]), _Button.Ok)
    if details or len(lines) > _MOST_LINES:
        box.setDetailedText("\n".join(lines + details))
    box.open()


def _box(parent: QWidget, headline: str, text: str, buttons: _Button) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Planner", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{headline}\n\n{text}".strip())
    box.finished.connect(box.deleteLater)
    return box


def _recommend(box: QMessageBox, answer: QAbstractButton) -> None:
    assert isinstance(answer, QPushButton)
    box.setDefaultButton(answer)
    set_role(answer, "primary")


def _filter(kind: str, suffixes: Sequence[str]) -> str:
    return f"{kind} ({' '.join(f'*{suffix}' for suffix in suffixes)})"


def _chosen(name: str) -> Path | None:
    if name:
        preferences.set_folder(Path(name).parent)
    return Path(name) if name else None
