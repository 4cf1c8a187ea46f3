"""Starting and ending the window."""

import os
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from ..state import preferences
from ..state.jobs import end_all_jobs, messages_for
from ..widgets import theme
from .interpreter import Housekeeper, make_qt_classes
from .main_window import MainWindow

_FONT_PIXELS = 13
_FONTS = ("Segoe UI", "Inter", "Noto Sans", "Cantarell", "Ubuntu")


def prepare_application() -> QApplication:
    """The application, styled, in an interpreter tuned to keep the window answering."""
    application = QApplication.instance() or QApplication(["planner"])
    assert isinstance(application, QApplication)
    application.setApplicationName("Planner")
    font = application.font()
    if sys.platform != "darwin":
        font.setFamilies([*_FONTS, font.family()])
    if font.pointSizeF() < 10:
        font.setPixelSize(_FONT_PIXELS)
    theme.apply(theme.LOOKS.get(preferences.look()))
    application.setFont(font)  # after the style, which brings back the system's fonts for lists
    if not application.findChild(Housekeeper):
        make_qt_classes()
        Housekeeper(application)
    return application


def run_window(path: Path | None, solve: bool) -> int:
    application = prepare_application()
    window = MainWindow()

    def report(kind: type, fault: BaseException, trace: TracebackType | None) -> None:
        sys.__excepthook__(kind, fault, trace)
        window.tell(messages_for(fault))

    sys.excepthook = report
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would not hear Ctrl+C otherwise
    window.show()
    if path:
        window.open_path(path, solve)
    if not solve:
        QTimer.singleShot(0, window, window.offer_recovery)
    status = application.exec()
    preferences.store().sync()
    if not end_all_jobs(seconds=0.5):
        os._exit(status)  # Qt aborts on an orderly exit while one of its threads runs
    return status
