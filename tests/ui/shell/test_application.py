import os
import subprocess
import sys

PROGRAM = """
import sys, threading
from pathlib import Path
from PySide6 import QtWidgets
from PySide6.QtCore import QTimer
from planner_app.ui.shell import application, main_window
from planner_app.ui.state import preferences
from planner_app.problems import sample_named

preferences.keep_in(Path(sys.argv[1]))
main_window.warm_up = lambda *_: threading.Event().wait()
qt = application.prepare_application()
assert "QDial" in vars(QtWidgets), "a job could make a Qt class while the window does"

def close_once_open():
    for window in qt.topLevelWidgets():
        if isinstance(window, main_window.MainWindow) and window.document:
            print(window.document.problem.name, flush=True)
            window.close()

timer = QTimer(interval=20)
timer.timeout.connect(close_once_open)
timer.start()
sys.exit(application.run_window(sample_named("campaigns-small").path, solve=False))
"""


def test_closing_ends_the_program_cleanly_though_a_job_is_stuck(tmp_path):
    ended = subprocess.run(
        [sys.executable, "-c", PROGRAM, str(tmp_path)],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert (ended.returncode, ended.stdout.split()) == (0, ["campaigns"]), ended.stderr
    assert "Traceback" not in ended.stderr
