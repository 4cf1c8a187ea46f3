"""A problem small enough to see through, whose method the test steers."""

import sys
import threading
from types import SimpleNamespace

import pandas as pd
import pytest

from planner_app.core.case import Case
from planner_app.core.checking import check_known
from planner_app.core.evaluation import Evaluation, Figure
from planner_app.core.messages import Message
from planner_app.core.problem import Method, Problem
from planner_app.core.report import Report
from planner_app.core.result import Outcome
from planner_app.core.schema import Field, Kind, Table
from planner_app.core.solving import prepare
from planner_app.ui.state.document import Document

ITEM = Field("Item", Kind.NAME, "Its name.")
ITEMS = Table(
    "Items",
    "What may be packed.",
    (
        ITEM,
        Field("Worth", Kind.NUMBER, "What it brings.", minimum=0),
        Field("Size", Kind.CHOICE, "How big.", required=False, choices=("small", "big")),
    ),
    key=("Item",),
)


def build(case, findings):
    items = case.tables["Items"]
    worth = dict(zip(items["Item"], items["Worth"], strict=True))
    return SimpleNamespace(worth=worth, room=case.settings["Room"])


def evaluate(instance, plan):
    worth = sum(instance.worth[item] for item in plan)
    broken = (Message("Too many items."),) * (len(plan) > instance.room)
    return Evaluation(worth, (Figure("Worth", worth, better="higher"),), broken)


def read_plan(instance, tables, findings):
    packed = tables["Packed"]["Item"]
    check_known(packed, pd.Index(list(instance.worth)), "Items", "Packed", findings)
    return tuple(packed)


PACKING = Problem(
    name="packing",
    title="Packing",
    question="What to take along?",
    maximise=True,
    tables=(ITEMS,),
    settings=(Field("Room", Kind.WHOLE, "How many items fit.", minimum=1),),
    plan_tables=(Table("Packed", "The items taken.", (ITEM,), may_be_empty=True),),
    build=build,
    evaluate=evaluate,
    read_plan=read_plan,
    write_plan=lambda instance, plan: {"Packed": pd.DataFrame({"Item": list(plan)})},
    report=lambda result, control: Report(()),
    methods=(Method("auto", "Takes the best.", module="steered_method"),),
    samples=(),
)


class SteeredMethod:
    """Reports the single best item, calls `midway`, and then returns the best plan."""

    def __init__(self):
        self.release = threading.Event()
        self.midway = lambda control: None

    def run(self, instance, options, control):
        self.started_from = control.start_from
        best = tuple(sorted(instance.worth, key=instance.worth.get, reverse=True)[: instance.room])
        control.improved(best[:1], instance.worth[best[0]])
        return self.midway(control) or Outcome(best, evaluate(instance, best).objective)

    def wait_for_stop(self, control):
        with control.on_stop(self.release.set):
            self.release.wait()
        return Outcome(control.progress.plan)

    def ignore_stop(self, control):
        self.release.wait()


_METHOD = sys.modules.setdefault("steered_method", SteeredMethod())


@pytest.fixture
def method():
    _METHOD.__init__()
    yield _METHOD
    _METHOD.release.set()


@pytest.fixture
def packing(method):
    items = pd.DataFrame({"Item": ["a2", "a10", "b", "007"], "Worth": [5.0, 3.0, 8.0, 1.0]})
    document = Document(prepare(PACKING, Case("packing", {"Items": items}, {"Room": 2})))
    yield document
    document.close()
    document.deleteLater()
