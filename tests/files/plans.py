"""Small cases with plans made by hand, so that no solver has to be compiled."""

import pandas as pd

from planner_app import Case
from planner_app.core.result import Outcome
from planner_app.core.solving import judge, prepare, read_plan
from planner_app.problems import problem_named


def depots(names=("007", "=1+1", "1234567890123456789"), demand=(1.0, 2.0, 0.1 + 0.2), count=1):
    clients = pd.DataFrame({"Client": names, "X": [0.0, 3.0, 9.0], "Y": 0.0, "Demand": demand})
    return Case("median", {"Clients": clients}, {"Open": count})


def result_for(case, tables, bound=None):
    prepared = prepare(problem_named(case.problem), case).require_valid()
    plan = read_plan(prepared, Case(case.problem, tables))
    return judge(prepared, Outcome(plan, bound), "auto", 1.5)


def opened(case, *sites, bound=None):
    return result_for(case, {"Open": pd.DataFrame({"Site": sites})}, bound)


def first_offers(case, count=6):
    return result_for(case, {"Assignments": case.tables["Eligibility"].head(count)})
