"""What the window remembers between starts."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings

_MOST_RECENT = 8


def store() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "Planner", "Planner")


def keep_in(folder: Path) -> None:
    """Leave the user's own preferences alone, as tests and screenshots must."""
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    os.environ["PLANNER_HOME"] = str(folder)


def recent() -> list[Path]:
    return [Path(line) for line in str(store().value("recent", "")).splitlines()]


def add_recent(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent()])
    store().setValue("recent", "\n".join(map(str, list(paths)[:_MOST_RECENT])))


def folder() -> Path:
    return Path(str(store().value("folder", str(Path.home()))))


def set_folder(path: Path) -> None:
    store().setValue("folder", str(path))


def look() -> str:
    return str(store().value("look", "Follow the system"))


def set_look(name: str) -> None:
    store().setValue("look", name)
