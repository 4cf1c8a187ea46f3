"""What is going on in the background, and the file last written."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QProgressBar, QStatusBar
from shiboken6 import isValid

from ..state.jobs import Job
from ..widgets.basics import ElidedLabel, button


class StatusBar(QStatusBar):
    def __init__(self, stop: Callable[[], object]) -> None:
        super().__init__(sizeGripEnabled=False)
        self._jobs: list[tuple[Job, bool]] = []
        self._written: Path | None = None
        self.text = ElidedLabel(role="muted")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedWidth(120)
        self.stop_button = button("Stop", stop, "link")
        self._open_button = button("Open it", self._open_written, "link")
        self.setContentsMargins(12, 0, 8, 0)
        self.setFixedHeight(self.stop_button.sizeHint().height() + 1)
        for part in (self.text, self._bar, self.stop_button, self._open_button):
            self.addWidget(part)
        self._refresh()

    def watch(self, job: Job, stoppable: bool = True) -> None:
        self._jobs.append((job, stoppable))
        job.progressed.connect(self._refresh)
        job.busy_changed.connect(self._refresh)
        self._refresh()

    def show_written(self, path: Path | None) -> None:
        self._written = path
        self._refresh()

    def _open_written(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._written)))

    def _refresh(self) -> None:
        self._jobs = [(job, stoppable) for job, stoppable in self._jobs if isValid(job)]
        busy = [(job, stoppable) for job, stoppable in self._jobs if job.busy and job.progress.text]
        self._bar.setVisible(bool(busy))
        self.stop_button.setVisible(any(stoppable for _, stoppable in busy))
        self._open_button.setVisible(bool(self._written) and not busy)
        if not busy:
            self.text.setText(f"Wrote {self._written}" if self._written else "")
            return
        progress = max(busy, key=lambda watched: watched[1])[0].progress
        self.text.setText(progress.text)
        self._bar.setMaximum(0 if progress.fraction is None else 100)
        self._bar.setValue(int(100 * (progress.fraction or 0)))
