import pytest

from planner_app.cli import main
from planner_app.ui.editors import campaigns
from planner_app.ui.state import preferences


@pytest.fixture
def self_test(tmp_path, monkeypatch):
    monkeypatch.setattr(preferences, "keep_in", lambda _: None)  # the tests' own are in place

    def run(*arguments):
        status = main(["self-test", *arguments, "--log", str(log := tmp_path / "new" / "a.log")])
        return status, log.read_text("utf-8")

    return run


def test_a_sound_installation_passes(self_test, tmp_path):
    status, log = self_test("campaigns-small", "--screenshots", str(tmp_path / "pictures"))
    assert (status, log.splitlines()[-1]) == (0, "9 passed, 0 failed"), log
    assert (tmp_path / "pictures" / "campaigns-small.png").exists()


def test_an_editor_that_cannot_open_fails_it(self_test, monkeypatch):
    monkeypatch.setattr(campaigns, "create_editor", lambda document: 1 / 0)
    status, log = self_test("campaigns-small")
    assert status == 1
    assert "FAILED campaigns-small" in log and "ZeroDivisionError" in log


def test_an_unknown_sample_is_bad_usage(self_test):
    status, log = self_test("nonesuch")
    assert status == 2
    assert 'no sample named "nonesuch"' in log
