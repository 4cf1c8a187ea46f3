import gc
import weakref
from types import SimpleNamespace

import pytest

from planner_app.ui.shell import interpreter


class Knot:
    def __init__(self):
        self.itself = self


@pytest.fixture
def housekeeper(application):
    return application.findChild(interpreter.Housekeeper)


def test_young_garbage_is_freed_by_the_window_alone(housekeeper, qtbot):
    assert not gc.isenabled()
    knots = [weakref.ref(Knot()) for _ in range(2 * gc.get_threshold()[0])]
    assert knots[0]() is not None
    qtbot.waitUntil(lambda: knots[0]() is None)


@pytest.mark.parametrize(
    ("growth", "is_busy", "free", "collects"),
    [
        (1e6, False, 1e10, False),
        (1e9, False, 1e10, True),
        (1e9, True, 1e10, False),
        (1e9, True, 1e9, True),
    ],
)
def test_a_full_collection_waits_for_a_quiet_moment_unless_memory_is_short(
    housekeeper, monkeypatch, growth, is_busy, free, collects
):
    collections = []
    monkeypatch.setattr(housekeeper, "_least_bytes", 0)
    monkeypatch.setattr(interpreter, "_bytes_in_use", lambda: growth)
    monkeypatch.setattr(interpreter, "threads_running", lambda: is_busy)
    monkeypatch.setattr(interpreter, "QApplication", SimpleNamespace(applicationState=lambda: None))
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=free))
    monkeypatch.setattr(interpreter, "gc", SimpleNamespace(collect=lambda: collections.append(1)))
    housekeeper._tidy()
    assert bool(collections) == collects
