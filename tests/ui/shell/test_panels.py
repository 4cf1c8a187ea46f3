import pytest

from planner_app.core.result import Figure
from planner_app.ui.panels import activity
from planner_app.ui.panels.headline import change_from


@pytest.mark.parametrize(
    ("before", "now", "text"),
    [(58.8059, 58.78, "▼ 0.03"), (0.5, 0.5259, "▲ 0.0259"), (20_000, 20_593.4, "▲ 593")],
)
def test_a_change_is_no_finer_than_its_figure(before, now, text):
    assert change_from(Figure("Distance", before), Figure("Distance", now))[0] == text


def test_only_a_search_that_lasts_gets_a_chart(packing, settle, qtbot, monkeypatch):
    panel = activity.Activity(packing)
    qtbot.addWidget(panel)
    for seconds, hidden in (0, False), (float("inf"), True):
        monkeypatch.setattr(activity, "_CHART_AFTER_SECONDS", seconds)
        packing.solve()
        settle(packing)
        assert panel.chart.isHidden() == hidden


def test_a_quick_search_gets_no_chart_later_on(packing, settle, qtbot, monkeypatch):
    panel = activity.Activity(packing)
    qtbot.addWidget(panel)
    packing.solve()
    settle(packing)
    monkeypatch.setattr(activity, "_CHART_AFTER_SECONDS", packing.solved.seconds + 1e-6)
    packing.search.job.progressed.emit(None)
    assert panel.chart.isHidden()
