"""The self-test's way through the window. Each `try_` raises, or says what it found."""

import math
import shutil
import sys
import time
from functools import partial
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QImageReader
from PySide6.QtWidgets import QApplication

from ...api import evaluate
from ...core.control import Control
from ...core.messages import Message
from ...core.problem import Sample
from ...core.text import counted, number_text
from ...files.reading import read_plan_tables
from ..editors.base import Editor
from ..help import manual
from ..state.jobs import Failure, messages_for
from ..widgets import theme
from .driver import Driver
from .writing import export_choices


class WindowTest(Driver):
    """Writes its files into `scratch`, and a picture of each step into `screenshots`, if given."""

    def __init__(self, scratch: Path, screenshots: Path | None) -> None:
        super().__init__()
        self._scratch, self._screenshots = scratch, screenshots
        self._faults: list[str] = []
        self._earlier_hook, sys.excepthook = sys.excepthook, self._note_exception
        self._doorman = QTimer(self.window, interval=500)
        self._doorman.timeout.connect(self._dismiss_question)
        self._doorman.start()
        self.window.opener.job.failed.connect(self._note_messages)
        self.window.warming.failed.connect(self._note_messages)

    def __exit__(self, *fault: object) -> None:
        super().__exit__(*fault)
        sys.excepthook = self._earlier_hook

    def try_start_page(self) -> str:
        self._look("start")
        _require(b"svg" in QImageReader.supportedImageFormats(), "Qt cannot read the icons.")
        _require(not theme.icon("planner").isNull(), "The window has no icon.")
        size, scale = self.window.size(), self.window.devicePixelRatioF()
        return f"{QApplication.platformName()}, {size.width()} x {size.height()} at {scale:.0%}"

    def try_manual(self) -> str:
        pages = manual.page_names()
        _require(manual.FIRST_PAGE in pages, "The manual is missing.")
        for name in pages:
            for image in manual.page(name).images:
                _require(QImageReader(str(image)).canRead(), f"{name} lacks the picture {image}.")
        self.window.menus.help.context.trigger()
        self._look("manual")
        self.window.menus.help.context.trigger()
        return counted(len(pages), "page")

    def try_sample(self, sample: Sample, time_limit: float) -> str:
        """Open a copy, solve it, show every tab, write every export and score the report's plan."""
        self.window.show_session(None)
        self._faults.clear()
        started = time.perf_counter()
        self.window.open_path(Path(shutil.copyfile(sample.path, self._scratch / sample.path.name)))
        self._rest()
        ready = time.perf_counter() - started
        _require(type(self.editor) is not Editor, "The editor did not open.")
        self.solve(time_limit)
        if self.document.result and self.document.result.status == "no plan":
            self.solve(10 * time_limit)  # a slow or busy machine is no fault of the installation
        self._look(sample.name)
        result = self.document.result
        if not (result and result.objective is not None and result.status != "no plan"):
            raise RuntimeError("\n".join(["There is no plan.", *map(str, self.document.messages)]))
        tabs = self.workspace.tabs
        for title in (*tabs.pictures, *self.document.inputs.drafts, *result.tables):
            self.show_tab(title)
            self._look()
        tabs.setCurrentIndex(0)
        report, *others = self._export_everything(sample)
        tables = read_plan_tables(report, result.problem, Control()).tables
        scored = evaluate(result.case, tables)
        is_same = math.isclose(scored.objective, result.objective, rel_tol=1e-6, abs_tol=1e-9)
        _require(scored.feasible and is_same, f"The exported plan scores {scored}.")
        return (
            f"ready in {ready:.1f} s, {result.status} at {number_text(result.objective)} in "
            f"{result.seconds:.1f} s, {tabs.count()} tabs, {1 + len(others)} exports"
        )

    def _export_everything(self, sample: Sample) -> list[Path]:
        paths = []
        for number, choice in enumerate(export_choices(self.editor)):
            paths.append(path := self._scratch / f"{sample.name} résumé {number}{choice.suffix}")
            self.window.writing.job.start(partial(choice.prepare(), path), lambda _: None)
            self._rest()
            _require(path.exists(), f"The export {choice.title} wrote nothing.")
        return paths

    def _look(self, name: str = "") -> None:
        """Paint the whole window, even where there is no screen."""
        self.wait(0.3 if name else 0)
        picture = self.window.grab()
        if name and self._screenshots:
            picture.save(str(self._screenshots / f"{name}.png"))
        self._rest()

    def _rest(self) -> None:
        self.settle()
        self._note_messages(self.window.document.messages if self.window.document else [])
        faults, self._faults = self._faults, []
        _require(not faults, "\n".join(dict.fromkeys(faults)))

    def _note_messages(self, messages: list[Message]) -> None:
        self._faults += [
            f"{message}\n{message.details}" if isinstance(message, Failure) else str(message)
            for message in messages
            if message.severity == "error"
        ]

    def _note_exception(
        self, kind: type, fault: BaseException, trace: TracebackType | None
    ) -> None:
        self._note_messages(messages_for(fault))

    def _dismiss_question(self) -> None:
        """Nobody is there to answer one."""
        if dialog := QApplication.activeModalWidget():
            self._faults.append(f"A dialog opened: {dialog.windowTitle()}")
            dialog.close()


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise RuntimeError(otherwise)
