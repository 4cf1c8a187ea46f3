import threading

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from planner_app.core.messages import InputError
from planner_app.ui.state.jobs import Failure, Job, end_all_jobs


def test_work_runs_elsewhere_and_is_delivered_here(settle):
    job, seen = Job(), []
    job.start(
        lambda _: threading.get_ident(), lambda there: seen.extend([there, threading.get_ident()])
    )
    settle()
    assert seen[0] != seen[1] == threading.get_ident()
    assert not job.busy


def test_a_superseded_job_cannot_deliver(qtbot, settle):
    job, delivered, release = Job(), [], threading.Event()
    job.start(lambda _: release.wait() and "old", delivered.append)
    job.start(lambda _: "new", delivered.append)
    qtbot.waitUntil(lambda: bool(delivered))
    release.set()
    settle()
    assert delivered == ["new"]


def test_a_queued_job_runs_only_the_latest_work_after_the_first(settle):
    job, ran, release = Job(queued=True), [], threading.Event()
    job.start(lambda _: ran.append(release.wait() and 1), print)
    job.start(lambda _: ran.append(2), print)
    job.start(lambda _: ran.append(3), lambda _: ran.append("delivered"))
    release.set()
    settle()
    assert ran == [1, 3, "delivered"]


def test_a_fault_becomes_a_message_with_details(settle):
    job, told = Job(), []
    job.failed.connect(told.extend)
    job.start(lambda _: 1 / 0, print)
    settle()
    assert isinstance(told[0], Failure)
    assert "ZeroDivisionError" in told[0].text and "test_jobs.py" in told[0].details


def test_bad_input_keeps_its_own_words(settle):
    def refuse(control):
        raise InputError("Mend this.")

    job, told = Job(), []
    job.failed.connect(told.extend)
    job.start(refuse, print)
    settle()
    assert [(type(m).__name__, m.text) for m in told] == [("Message", "Mend this.")]


def test_deleting_a_job_whose_work_will_not_stop_is_harmless(settle):
    job, delivered, release = Job(), [], threading.Event()
    job.start(lambda _: release.wait(), delivered.append)
    job.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not end_all_jobs(0.01)
    release.set()
    settle()
    assert not delivered
