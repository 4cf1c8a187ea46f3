"""Keeping Python itself from stalling or crashing the window."""

import gc
import sys

import psutil
from PySide6 import QtCore, QtGui, QtWidgets
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from ..state.jobs import threads_running

_SWITCH_SECONDS = 0.0003
_YOUNG_OBJECTS = 700
_YOUNG_MILLISECONDS = 100
_WORTH_COLLECTING_BYTES = 200e6


def make_qt_classes() -> None:
    """PySide makes each class when it is first used, and crashes if two threads do that at once.
    Jobs import the editors and the chart library, so nothing may be left to make by then."""
    for module in QtCore, QtGui, QtWidgets:
        for name in dir(module):
            getattr(module, name)


class Housekeeper(QTimer):
    """Collects garbage on the window's thread only, since a collection on a job's thread could
    destroy Qt objects there.

    A full collection stops every thread for up to half a second once kernels have been compiled.
    So it waits until the user is in another program, unless memory is running short.
    """

    def __init__(self, application: QApplication) -> None:
        super().__init__(application, interval=3000)
        # A call from Qt into Python waits this long whenever a job is busy in Python.
        sys.setswitchinterval(_SWITCH_SECONDS)
        gc.disable()
        self._young = QTimer(self, interval=_YOUNG_MILLISECONDS)
        self._young.timeout.connect(self._collect_young)
        self._young.start()
        self._least_bytes = _bytes_in_use()
        self.timeout.connect(self._tidy)
        self.start()

    def _collect_young(self) -> None:
        new_objects, young_collections, _ = gc.get_count()
        if new_objects > _YOUNG_OBJECTS:
            gc.collect(1 if young_collections else 0)

    def _tidy(self) -> None:
        self._least_bytes = min(self._least_bytes, used := _bytes_in_use())
        growth = used - self._least_bytes
        is_away = QApplication.applicationState() != Qt.ApplicationState.ApplicationActive
        is_unnoticed = is_away and not threads_running()
        is_pressing = growth > psutil.virtual_memory().available / 2
        if growth > _WORTH_COLLECTING_BYTES and (is_unnoticed or is_pressing):
            gc.collect()
            self._least_bytes = _bytes_in_use()


def _bytes_in_use() -> int:
    return psutil.Process().memory_info().rss
