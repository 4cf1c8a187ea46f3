import pandas as pd
import pytest

from planner_app.core.result import Outcome
from planner_app.ui.panels.headline import Headline
from planner_app.ui.state import drafts
from planner_app.ui.state.jobs import Failure


@pytest.fixture
def solved(packing, settle):
    packing.solve()
    settle(packing)
    assert (packing.result.status, packing.plan) == ("optimal", ("b", "a2"))
    return packing


def test_an_edit_carries_the_plan_over_and_undo_restores_its_proof(solved, settle):
    solved.set_cell("Items", 2, "Worth", "10")
    assert solved.out_of_date
    settle(solved)
    assert (solved.result.objective, solved.result.bound, solved.plan) == (15, None, ("b", "a2"))
    solved.history.undo()
    settle(solved)
    assert solved.result is solved.solved and solved.result.instance is solved.instance
    assert not solved.out_of_date


def test_a_plan_that_no_longer_fits_is_still_shown_but_not_drawn(solved, settle):
    solved.delete_rows("Items", [2])
    settle(solved)
    assert solved.plan is None and solved.result.objective == 13 and solved.out_of_date


def test_solving_waits_for_the_check_and_starts_from_the_carried_plan(solved, method, settle):
    headline = Headline(solved)
    solved.set_setting("Room", "3")
    solved.solve()
    settle(solved)
    assert method.started_from == ("b", "a2")
    assert (solved.result.objective, solved.baseline.objective) == (16, 13)
    assert headline.tiles[0].change.text() == "▲ 3"
    assert "Proven" in headline.verdict.text()


def test_a_hand_edit_is_judged_against_the_solved_bound(solved, settle):
    solved.set_plan(("b",), "Unpack")
    assert solved.plan == ("b",)
    settle(solved)
    assert (solved.result.objective, solved.result.bound) == (8, 13)
    assert solved.baseline is solved.solved and solved.result.method == "by hand"
    solved.set_plan(("b", "a2", "007"), "Overfill")
    settle(solved)
    assert [message.text for message in solved.messages] == ["Too many items."]


def test_a_new_row_and_a_plan_that_uses_it_are_one_step(solved, settle):
    with solved.step("Pack something new"):
        solved.insert_rows("Items", [{"Item": "gold", "Worth": 99}])
        solved.set_plan_tables({"Packed": pd.DataFrame({"Item": ["gold"]})}, "Pack")
    settle(solved)
    assert (solved.result.objective, solved.history.count(), solved.out_of_date) == (99, 1, False)
    solved.history.undo()
    settle(solved)
    assert len(solved.case.tables["Items"]) == 4 and solved.result is solved.solved


def test_edits_that_change_nothing_are_no_steps(packing):
    with packing.step("Nothing"):
        packing.set_cell("Items", 0, "Worth", "5.0")
        packing.set_setting("Room", "2")
        packing.delete_rows("Items", [])
    assert packing.history.count() == 0


def test_a_preview_changes_the_figures_only(solved):
    headline = Headline(solved)
    solved.show_preview(solved.problem.evaluate(solved.instance, ("007",)))
    assert (headline.tiles[0].value.text(), headline.tiles[0].change.text()) == ("1", "▼ 12")
    solved.show_preview(None)
    assert headline.tiles[0].value.text() == "13" and solved.history.count() == 0


def test_a_replaced_table_is_checked_and_can_be_taken_back(packing, settle):
    packing.replace_table("Items", pd.DataFrame({"Item": ["x"], "Worth": [-1]}))
    settle(packing)
    assert packing.instance is None
    assert [(m.table, m.row, m.column) for m in packing.messages] == [("Items", 0, "Worth")]
    packing.history.undo()
    settle(packing)
    assert len(packing.instance.worth) == 4


def test_a_large_table_is_not_copied_on_the_windows_thread(packing, settle, monkeypatch):
    monkeypatch.setattr(drafts, "LARGE_ROWS", 1)
    frame = packing.case.tables["Items"]
    packing.set_cell("Items", 0, "Worth", 6)
    assert packing.case.tables["Items"] is frame
    settle(packing)
    assert packing.instance.worth["a2"] == packing.case.tables["Items"]["Worth"][0] == 6
    assert frame["Worth"][0] == 5 and not packing.inputs.drafts["Items"].pending


def test_stop_keeps_the_live_plan_even_if_the_method_is_deaf(packing, method, qtbot, settle):
    method.midway = method.ignore_stop
    packing.solve()
    qtbot.waitUntil(lambda: packing.plan == ("b",), timeout=60_000)
    packing.stop()
    qtbot.waitUntil(lambda: not packing.solving, timeout=60_000)
    assert packing.solved.objective == 8
    method.release.set()
    settle(packing)
    assert packing.solved.objective == 13


def test_an_edit_ends_the_search_and_its_plan_is_out_of_date(packing, method, qtbot, settle):
    method.midway = method.wait_for_stop
    packing.solve()
    qtbot.waitUntil(lambda: packing.plan == ("b",), timeout=60_000)
    packing.set_cell("Items", 2, "Worth", 2)
    settle(packing)
    assert packing.out_of_date and packing.result.objective == 2


def test_a_failing_method_leaves_a_message_and_the_document_usable(solved, method, settle):
    method.midway = lambda control: 1 / 0
    solved.solve()
    settle(solved)
    assert isinstance(solved.messages[0], Failure) and solved.plan is not None


def test_a_search_that_finds_nothing_leaves_the_plan(solved, method, settle):
    method.midway = lambda control: Outcome(None)
    solved.solve()
    settle(solved)
    assert solved.plan is not None and "earlier one stays" in solved.messages[0].text
