"""Planner.exe has no console, so what it would print goes to a log."""

import sys

import pytest

from planner_app.cli import windowless


@pytest.fixture
def without_console(monkeypatch):
    def start():
        monkeypatch.setattr("faulthandler.enable", lambda log: None)
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)
        monkeypatch.setattr(sys, "platform", "linux")  # or a message box would wait for a click
        monkeypatch.setattr(sys, "stdout", None)
        monkeypatch.setattr(sys, "stderr", None)
        windowless.log_output()
        return sys.stdout

    return start


@pytest.mark.parametrize(
    ("earlier", "is_kept"), [("old\n", True), ("old\n" * 300_000, False)], ids=["short", "long"]
)
def test_output_and_crashes_go_to_a_log_of_bounded_length(
    without_console, user_folder, earlier, is_kept
):
    (path := user_folder / "planner.log").write_text(earlier)
    with without_console():
        print("Zoë")
        sys.excepthook(ValueError, ValueError("no luck"), None)
    log = path.read_text("utf-8")
    assert "Zoë" in log and "ValueError: no luck" in log
    assert log.startswith("old") == is_kept


def test_it_starts_where_no_log_can_be_written(without_console, user_folder):
    (user_folder / "planner.log").mkdir()
    with without_console() as output:
        assert output.write("lost") == 4
