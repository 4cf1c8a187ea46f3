import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from planner_app.campaigns.generator import generate, generate_tight
from planner_app.campaigns.methods.baselines.patterns import conflict_sets
from planner_app.campaigns.methods.blocks import Blocks, charges_at
from planner_app.campaigns.methods.building import build_model
from planner_app.campaigns.problem import PROBLEM
from planner_app.campaigns.tables import Type
from planner_app.core import solving
from planner_app.core.control import Control

from .cases import EXAMPLE, best_worth, make_case, random_rows, worth

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("method", ["auto", "pairwise", "cliques"])
def test_the_papers_example_is_proven(method):
    result = planner.solve(planner.load(EXAMPLE), method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2959.56))


@settings(max_examples=40)
@given(seeds)
def test_methods_agree_with_exhaustive_search(seed):
    rows = random_rows(seed)
    best = best_worth(*rows)
    prepared = solving.prepare(PROBLEM, make_case(*rows))
    for method in "auto", "pairwise", "cliques":
        result = solving.solve(prepared, method)
        if best is None:
            assert result.status == "infeasible", method
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(best)), method
    grouped = solving.solve(prepared, "grouped", {"k": 2})
    if grouped.plan is not None:
        assert grouped.status == "feasible"
        assert grouped.objective <= best + 1e-9


@given(seeds)
def test_the_evaluator_agrees_with_the_plain_reading(seed):
    rows = random_rows(seed)
    random = np.random.default_rng(seed)
    picks = [offer for offer in rows[1] if random.random() < 0.4]
    plan = pd.DataFrame([pick[:2] for pick in picks], columns=["Customer", "Activity"])
    evaluation = planner.evaluate(make_case(*rows), {"Assignments": plan})
    expected = worth(picks, *rows)
    assert evaluation.feasible == (expected is not None)
    assert expected is None or evaluation.objective == pytest.approx(expected)


@settings(max_examples=25)
@given(seeds, st.sampled_from([30, 90]))
def test_customers_with_many_offers_get_their_best_set_or_a_true_bound(seed, activities):
    calendar, offers, constraints, *rest = random_rows(seed, 1, activities, business=False)
    soft = [(*row[:5], row[5] * 3, None, None, row[8]) for row in constraints]
    prepared = solving.prepare(PROBLEM, make_case(calendar, offers, soft, *rest))
    best = solving.solve(prepared, "cliques").objective
    blocks = Blocks(build_model(prepared.instance), 1)
    for blocks.beam_width in 1, 4096:
        choices = blocks.choose(blocks.everyone, charges_at(blocks.model, np.zeros(0)), Control())
        assert choices.worth[0] - 1e-6 <= best <= choices.bound[0] + 1e-6
    assert choices.worth[0] == pytest.approx(best)


def _without_cap(tables):
    tables["Constraints"] = tables["Constraints"].iloc[:-1]
    tables["Conflict rules"]["Lag"] //= 10


def _with_minimum_contacts(tables):
    tables["Constraints"].loc[9] = ["Minimum contact", 1, 120, "ALL", "ALL", 2]


def _with_many_constraints(tables):
    for n in range(40):
        kind, bound = ("Maximum assignment", 500) if n % 2 else ("Minimum sales", 3)
        tables["Constraints"].loc[9 + n] = [kind, 3 * n, 3 * n + 15, "ALL", "ALL", bound]


def _with_ties(tables):
    tables["Eligibility"]["Expected profit"] = 5.0


@pytest.mark.parametrize(
    "change", [_without_cap, _with_minimum_contacts, _with_many_constraints, _with_ties]
)
def test_auto_does_not_depend_on_the_published_rules(change):
    case = generate(3_000, 40, patterns=3_000)
    change(case.tables)
    result = planner.solve(case, options={"gap": 0.001})
    assert result.evaluation.feasible
    assert result.gap <= 0.001


def test_a_sampled_start_gives_the_same_plan_on_any_number_of_threads():
    case = generate(45_000, 30)
    one, two = (planner.solve(case, threads=threads) for threads in (1, 2))
    assert one.gap <= 1e-4
    assert np.array_equal(one.plan.offers, two.plan.offers)


def test_stopping_keeps_the_best_plan():
    def stop_at_first_gain(progress):
        if progress.objective is not None and progress.objective > 0:
            control.stop()

    control = Control(listener=stop_at_first_gain)
    result = solving.solve(solving.prepare(PROBLEM, generate(3_000, 40)), control=control)
    assert result.status == "feasible"
    assert 0 < result.objective < result.bound


def test_contradicting_hard_rules_are_named_and_innocent_ones_are_not():
    case = make_case(
        [("a", 1, "call", "tv", 10), ("b", 2, "mail", "tv", 1)],
        [(c, a, 5, 0.1) for c in range(10) for a in "ab"],
        [
            ("Maximum assignment", 1, 2, "mail", "ALL", 4, "Printer"),
            ("Minimum assignment", 1, 2, "call", "ALL", 6, "Call target", "yes"),
            ("Budget", 1, 2, "ALL", "ALL", 50, "Money"),
        ],
    )
    result = planner.solve(case)
    assert result.status == "infeasible"
    assert '"Call target" and "Money"' in result.messages[0].text
    assert [message.row for message in result.messages[1:]] == [1, 2]


def test_a_customer_who_cannot_get_a_hard_minimum_is_named():
    case = make_case(
        [("a", 1, "call", "tv", 1), ("b", 2, "call", "tv", 1), ("c", 9, "call", "tv", 1)],
        [("Near", "a", 5, 0.1), ("Near", "b", 5, 0.1), ("Far", "a", 5, 0.1), ("Far", "c", 5, 0.1)],
        [("Minimum contact", 1, 9, "ALL", "ALL", 2, "Twice", "yes")],
        [("call", "ALL", "call", "ALL", 3)],
    )
    text = planner.solve(case).messages[0].text
    assert '"Twice" and conflict rule 1' in text
    assert '"Near"' in text
    assert '"Far"' not in text


@pytest.mark.parametrize("method", ["pairwise", "cliques"])
def test_exact_models_too_large_for_memory_point_to_auto(method, monkeypatch):
    monkeypatch.setattr("planner_app.campaigns.methods.baselines.exact._BYTES_PER_ROW", 1e15)
    with pytest.raises(planner.InputError, match="Use the method auto"):
        planner.solve(planner.load(EXAMPLE), method)


def test_preprocessing_drops_conflict_sets_inside_others():
    cliques = np.array([[0, 1, 1, 1, 0], [1, 1, 1, 0, 0], [1, 1, 0, 0, 1]], bool)
    assert conflict_sets(cliques, np.array([1, 1, 1, 0, 0], bool)).tolist() == [[True] * 3]


def test_more_groups_come_closer_to_auto():
    case = generate(2_000, 30, patterns=10)
    few, many = (planner.solve(case, "grouped", options={"k": k}).objective for k in (1, 40))
    assert few < many < planner.solve(case).bound


def test_many_tight_hard_limits_are_met():
    result = planner.solve(generate_tight(400, 60, 0.02), options={"gap": 0.02})
    assert result.status in ("feasible", "optimal")
    assert result.gap <= 0.02


def test_a_search_that_ends_short_of_the_hard_limits_gives_the_nearest_plan():
    def stop_at_first_bound(progress):
        if progress.bound is not None:
            control.stop()

    limits = [(kind, 1, 1, "ALL", "ALL", 0.5, "", "yes") for kind in Type if kind.counts_sales]
    case = make_case([("a", 1, "x", "p", 0)], [(c, "a", 5, 0.2) for c in range(9)], limits)
    control = Control(listener=stop_at_first_bound)
    result = solving.solve(solving.prepare(PROBLEM, case), control=control)
    assert result.status == "no plan"
    assert "Minimum sales 1 is broken by 0.1" in result.evaluation.broken[0].text
