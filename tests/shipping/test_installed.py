import subprocess
import sys
import time
from pathlib import Path

from planner_app.cli import terminal

WITHOUT_A_CONSOLE = """
import sys
sys.stdout = sys.stderr = None
from planner_app.cli import run
run()
"""


def test_without_a_console_the_output_goes_to_a_log(user_folder):
    command = [sys.executable, "-c", WITHOUT_A_CONSOLE, "solve", "no such café.xlsx"]
    ended = subprocess.run(command, capture_output=True, cwd=Path(__file__).parents[2])
    assert (ended.returncode, ended.stdout, ended.stderr) == (2, b"", b"")
    assert "error: " in (log := (user_folder / "planner.log").read_text("utf-8"))
    assert log.count("no such café.xlsx") == 2


def test_a_reader_that_leaves_early_causes_no_traceback():
    command, pipe = [sys.executable, "-m", "planner_app", "--version"], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, cwd=Path(__file__).parents[2]) as run:
        run.stdout.close()
        assert run.stderr.read() == b""


def test_a_wait_that_reports_only_its_start_is_explained(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_LOG_SECONDS", 0.01)
    with terminal.watched() as control:
        control.say("Compiling")
        said = next(filter(None, (time.sleep(0.01) or capsys.readouterr().err for _ in range(999))))
    assert said.startswith("Compiling")
