"""How long the window stalls, how fast it stops and how soon it appears. Needs no data.

    python -m benchmarks.window [start] [flow] [cold] [large]

A stall is the longest gap between two ticks of a 10 ms timer on the window's thread.
"""

import os
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
from PySide6.QtCore import Qt, QTimer

from docs.screenshots.camera import Camera
from planner_app.problems import sample_named
from planner_app.ui.widgets import dialogs

from .harness import Rows, peak_gigabytes

_START = """
import os
from planner_app.ui.shell.start_page import StartPage
StartPage.paintEvent = lambda *_: os._exit(0)
from planner_app.cli import main
main([])
"""
_BASELINE = "import os, pandas, PySide6.QtWidgets; os._exit(0)"


class Watch:
    """Times steps in a real window."""

    def __init__(self, camera: Camera, rows: Rows, part: str) -> None:
        self.camera, self._rows, self._part = camera, rows, part
        self._ticks: list[float] = []
        self._timer = QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(lambda: self._ticks.append(time.perf_counter()))
        self._timer.start()

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        self._ticks = [time.perf_counter()]
        yield
        seconds = time.perf_counter() - self._ticks[0]
        self.camera.wait(0.05)
        stall = float(np.diff(self._ticks).max())
        self._rows.add(part=self._part, step=name, seconds=round(seconds, 3), stall=round(stall, 3))

    def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            self.camera.wait(0.01)

    def stop(self, name: str) -> None:
        """Its `seconds` run from the click until nothing is being read, solved or written."""
        window = self.camera.window

        def at_work() -> bool:
            return window.opener.job.busy or window.writing.job.busy or self.camera.document.solving

        if at_work():
            with self.step(f"stop {name}"):
                window.stop()
                self.until(lambda: not at_work())

    def export(self, path: Path) -> None:
        with patch.object(dialogs, "choose_target", return_value=path):
            self.camera.window.menus.export_menu.actions()[0 if path.suffix else 1].trigger()


def start(rows: Rows) -> None:
    """From the command to the first paint, once a first start has left Python's bytecode."""
    with TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}

        def seconds(program: str) -> float:
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", program], env=environment, check=True)
            return time.perf_counter() - began

        first = seconds(_START)
        window = median(seconds(_START) for _ in range(3))
        baseline = median(seconds(_BASELINE) for _ in range(3))
    rows.add(
        part="start",
        first_seconds=round(first, 2),
        seconds=round(window, 2),
        times_importing_pandas_and_qt=round(window / baseline, 2),
    )


def flow(rows: Rows, part: str = "flow") -> None:
    """Open the campaign sample, edit a budget, solve, stop, solve again and export."""
    with Camera() as camera, TemporaryDirectory() as folder:
        watch, window = Watch(camera, rows, part), camera.window
        with watch.step("open"):
            window.open_path(sample_named("campaigns").path)
            watch.until(lambda: window.document)
        document = camera.document
        with watch.step("edit a budget"):
            model = camera.workspace.tabs.open_table("Constraints").model
            camera.wait(0.05)
            model.setData(model.index(0, model.columns.index("Bound")), "25000")
            watch.until(lambda: not document.checking)
        window.menus.solve.trigger()
        watch.stop("while the solver is got ready")
        with watch.step("solve until the first plan"):
            window.menus.solve.trigger()
            watch.until(lambda: document.result)
        watch.stop("while solving")
        with watch.step("solve again"):
            camera.solve()
        with watch.step("export"):
            watch.export(Path(folder, "plan.xlsx"))
            camera.settle()
        assert Path(folder, "plan.xlsx").exists(), document.messages
        watch.export(Path(folder, "second.xlsx"))
        camera.wait(0.2)
        watch.stop("while writing")
        window.opener.open_path(sample_named("campaigns").path)
        camera.wait(0.1)
        watch.stop("while reading")
        camera.settle()


def cold(rows: Rows) -> None:
    """The same flow in a new process that has no compiled kernels."""
    with TemporaryDirectory() as cache:
        program = "from benchmarks.window import *; flow(Rows(), 'cold')"
        subprocess.run(
            [sys.executable, "-c", program], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True
        )


def large(rows: Rows, customers: int = 1_000_000) -> None:
    """Work in a table of 26 million offers."""
    from planner_app.campaigns.generator import generate

    case = generate(customers, 175)
    with Camera() as camera:
        watch, window = Watch(camera, rows, "large"), camera.window
        with watch.step(f"check {len(case.tables['Eligibility'])} rows"):
            window.opener.open_case(case, "Large")
            del case
            camera.settle()
        with watch.step("show the table"):
            table = camera.workspace.tabs.open_table("Eligibility")
        view, model, frames = table.view, table.model, []
        with watch.step("scroll to 100 places"):
            for line in np.linspace(0, model.rowCount(), 100).astype(int).tolist():
                began = time.perf_counter()
                view.verticalScrollBar().setValue(line)
                view.repaint()
                frames.append(time.perf_counter() - began)
                camera.wait(0)
        with watch.step("select all"):
            view.selectAll()
        with watch.step("edit a cell; add and delete a row; undo"):
            model.setData(model.index(model.rowCount() - 1, 2), "12.5")
            camera.wait(0.1)
            table.add_row()
            camera.wait(0.1)
            table.delete_rows()
            camera.wait(0.1)
            camera.document.history.undo()
            camera.document.history.undo()
            camera.settle()
        with watch.step("sort by profit"):
            view.horizontalHeader().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
            camera.settle()
        with watch.step("filter"):
            table.filter_box.setText("12345")
            camera.settle()
        with watch.step("solve until the first plan"):
            window.menus.solve.trigger()
            watch.until(lambda: camera.document.result)
        watch.stop("while solving")
        with watch.step("take on the final plan"):
            camera.settle()
        rows.add(
            part="large",
            frame_seconds=round(median(frames), 4),
            peak_gigabytes=round(peak_gigabytes(), 1),
        )


def main() -> None:
    parts = {part.__name__: part for part in (start, flow, cold, large)}
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    chosen, rows = parser.parse_args().parts, Rows()
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    for name in chosen or parts:
        parts[name](rows)


if __name__ == "__main__":
    main()
