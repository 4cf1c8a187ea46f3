import pytest
from PySide6.QtWidgets import QLabel

from planner_app.core.result import Outcome
from planner_app.core.schema import Field, Kind
from planner_app.ui.panels import activity
from planner_app.ui.panels.headline import change_text
from planner_app.ui.widgets.form import Form


@pytest.mark.parametrize(
    ("before", "now", "text"),
    [(58.8059, 58.78, "▼ 0.03"), (0.5, 0.5259, "▲ 0.0259"), (20_000, 20_593.4, "▲ 593")],
)
def test_a_change_is_no_finer_than_its_figure(before, now, text):
    assert change_text(before, now) == text


def test_only_a_search_that_lasts_gets_a_chart(packing, settle, qtbot, monkeypatch):
    panel = activity.Activity(packing)
    qtbot.addWidget(panel)
    for seconds, hidden in (0, False), (float("inf"), True):
        monkeypatch.setattr(activity, "_CHART_AFTER_SECONDS", seconds)
        packing.solve()
        settle(packing)
        assert panel.chart.isHidden() == hidden


def test_the_chart_agrees_with_the_figures_above_it(packing, method, settle, qtbot, monkeypatch):
    monkeypatch.setattr(activity, "_CHART_AFTER_SECONDS", 0)
    qtbot.addWidget(panel := activity.Activity(packing))
    packing.set_cell("Items", 2, "Worth", 50_463.49)
    method.midway = lambda control: Outcome(("b",), 50_463.51)
    packing.solve()
    settle(packing)
    assert packing.result.status == "optimal"
    assert [value.text() for value in panel.chart.values] == ["50,463", "50,463"]
    packing.set_plan(("a2",), "Repack")
    settle(packing)
    assert panel.chart.isHidden()
    packing.history.undo()
    settle(packing)
    assert not panel.chart.isHidden()


def test_a_setting_shows_its_label_and_reports_its_name(qtbot):
    form = Form([Field("Open", Kind.WHOLE, "How many.", label="Sites to open")])
    assert form.findChild(QLabel).text() == "Sites to open"
    assert form.texts() == {"Open": ""}


def test_a_quick_search_gets_no_chart_later_on(packing, settle, qtbot, monkeypatch):
    panel = activity.Activity(packing)
    qtbot.addWidget(panel)
    packing.solve()
    settle(packing)
    monkeypatch.setattr(activity, "_CHART_AFTER_SECONDS", packing.solved.seconds + 1e-6)
    packing.search.job.progressed.emit(None)
    assert panel.chart.isHidden()
