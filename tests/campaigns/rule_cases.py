"""Small random cases with every kind of rule, and an exhaustive search that reads their tables."""

from collections import defaultdict
from itertools import combinations, product

import numpy as np
import pandas as pd

import planner_app as planner
from planner_app.campaigns.tables import Type

CONDITIONS = {
    "": lambda person: True,
    "Segment = a": lambda person: person["Segment"] == "A",
    "Segment <> A": lambda person: person["Segment"] != "A",
    "Age >= 30 and Age < 50": lambda person: 30 <= person["Age"] < 50,
    "Segment = A; B": lambda person: person["Segment"] in ("A", "B"),
}
EACH = ("", "", "Activity", "Campaign", "Channel", "Household", "Household", "Segment")


def random_tables(seed, money=1.0, **forced):
    """Four customers with at most seven offers. `forced` cells go into the first limit."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    people = [
        {
            "Customer": f"c{n}",
            "Household": pick("h", "h", "h", "g", ""),
            "Segment": "A" if n == 0 else pick("A", "B", ""),
            "Age": pick(20, 30, 40, 50),
        }
        for n in range(5)
    ]
    activities = []
    for n in range(3):
        day = pick(2, 5, 6, 7, 9)
        activities.append(
            {
                "Activity": f"a{n}",
                "Day": day,
                "Last day": pick(None, day + 1, day + 2),
                "Channel": pick("x", "y"),
                "Campaign": pick("P", "Q"),
                "Cost": pick(0, 0.1, 1, 2.5) * money,
                "Margin": pick(4, 20, 33.3) * money,
                "Customers": pick("", "", "", "", *CONDITIONS),
            }
        )
    pairs = random.permutation(list(product(range(4), range(3))))[:7]
    scores = [{"Customer": f"c{n}", "a0": None, "a1": None, "a2": None} for n in range(4)]
    for customer, activity in pairs:
        scores[customer][f"a{activity}"] = pick(0, 0.5, *random.random(4).round(2))
    limits = []
    for n in range(random.integers(1, 4)):
        cells = {
            "Type": pick(*Type, Type.MAXIMUM_CONTACT, Type.MAXIMUM_CONTACT).value,
            "Start day": pick(None, None, None, 3),
            "End day": pick(None, None, None, 8),
            "Channels": pick("", "", "x"),
            "Campaigns": pick("", "", "", "P"),
            "Customers": pick("", "", "", *CONDITIONS),
            "Each": pick(*EACH),
            "Every": pick("", "", "day", "week"),
            "Within": pick(None, None, None, 2, 7),
            "Hard": pick(None, None, "yes"),
            "Penalty": pick(3, 0.5) * money,
        } | (forced if n == 0 else {})
        cells["Bound"] = pick(0, 1, 1, 1, 1.5, 2) * (2 * money if cells["Type"] == "Budget" else 1)
        if cells["Type"] == Type.MAXIMUM_SALES and cells["Within"]:
            cells["Hard"] = "yes"  # so that it does not matter which runs of days are counted
        limits.append(cells)
    return {
        "Customers": people,
        "Activities": activities,
        "Scores": scores,
        "Constraints": limits,
        "Exclusions": [{"Customers": pick(*list(CONDITIONS)[1:]), "Channels": "y"}] * pick(0, 1),
        "Conflict rules": [{"Channel 1": "x", "Channel 2": "", "Lag": pick(0, 2)}] * pick(0, 1),
        "History": [
            {"Customer": f"c{n}", "Day": pick(-1, 1), "Channel": pick("x", "y"), "Campaign": "P"}
            for n in random.integers(5, size=pick(0, 2))
        ],
    }


def as_case(tables):
    return planner.Case("campaigns", {name: pd.DataFrame(rows) for name, rows in tables.items()})


class PlainReading:
    """Every plan of such a case as a row of `plans`, with its worth or minus infinity."""

    def __init__(self, tables):
        self.people = {person["Customer"]: person for person in tables["Customers"]}
        self.offers = [
            {**activity, "Customer": row["Customer"], "Sales": row[activity["Activity"]]}
            for row in tables["Scores"]
            for activity in tables["Activities"]
            if row[activity["Activity"]] is not None
        ]
        self.days = [day for activity in tables["Activities"] for day in _days(activity)]
        allowed = [offer for offer in self.offers if self._is_allowed(offer, tables["Exclusions"])]
        self.contacts = [offer | {"Day": day} for offer in allowed for day in _days(offer)]
        ways = [np.eye(len(_days(offer)) + 1)[:, 1:] for offer in allowed]
        self.plans = np.array([np.concatenate([[], *rows]) for rows in product(*ways)])
        self.worth = self.plans @ [c["Sales"] * c["Margin"] - c["Cost"] for c in self.contacts]
        for rule in tables["Conflict rules"]:
            self._forbid_conflicts(rule, tables["History"])
        for rule in tables["Constraints"]:
            self._charge(rule, tables["History"])

    def table(self, plan):
        rows = [c for c, taken in zip(self.contacts, self.plans[plan], strict=True) if taken]
        return pd.DataFrame(rows, columns=["Customer", "Activity", "Day"])

    def _passes(self, contact, rule):
        return CONDITIONS[rule["Customers"]](self.people[contact["Customer"]])

    def _is_allowed(self, offer, exclusions):
        barred = any(self._passes(offer, r) and offer["Channel"] == "y" for r in exclusions)
        return self._passes(offer, offer) and not barred

    def _forbid_conflicts(self, rule, history):
        taken = np.column_stack([self.plans, np.ones((len(self.plans), len(history)))])
        for (i, a), (j, b) in combinations(enumerate(self.contacts + history), 2):
            pairs = (a, b), (b, a)
            clash = any(
                p["Channel"] == "x" and 0 <= q["Day"] - p["Day"] <= rule["Lag"] for p, q in pairs
            )
            if clash and a["Customer"] == b["Customer"] and i < len(self.contacts):
                self.worth[taken[:, i] + taken[:, j] == 2] = -np.inf

    def _charge(self, rule, history):
        kind, cases = Type(rule["Type"]), defaultdict(lambda: [np.zeros(len(self.plans)), 0])
        if kind.is_minimum and not (rule["Each"] or rule["Every"] or rule["Within"]):
            for key in self._owed(rule):
                cases[key]
        for at, contact in enumerate(self.contacts):
            use = contact["Sales"] if kind.counts_sales else 1
            for key in self._cases(rule, contact):
                cases[key][0] += self.plans[:, at] * (contact["Cost"] if kind == "Budget" else use)
        for contact in history if kind.per_customer else ():
            for key in self._cases(rule, contact) & cases.keys():
                cases[key][1] += 1
        for planned, past in cases.values():
            over = planned + past - rule["Bound"]
            missed = -over if kind.is_minimum else np.minimum(over, planned)
            missed = np.where(missed > 1e-9 * rule["Bound"], missed, 0)
            self.worth -= missed * rule["Penalty"]
            self.worth[(missed > 0) & bool(rule["Hard"] or kind.always_hard)] = -np.inf

    def _owed(self, rule):
        """A plain minimum holds even where no offer counts, unless it is an exclusion's doing."""
        if not Type(rule["Type"]).per_customer:
            return [(None, None, None, None)]
        kept_back = {
            offer["Customer"]
            for offer in self.offers
            if any(self._cases(rule, offer | {"Day": day}) for day in _days(offer))
        }
        open_to_us = {c["Customer"] for c in self.contacts if self._passes(c, rule)}
        return [(name, None, None, None) for name in open_to_us - kept_back]

    def _cases(self, rule, contact):
        kind, day, each = Type(rule["Type"]), contact["Day"], rule["Each"]
        start, end = rule["Start day"] or -99, rule["End day"] or 99
        counts = self._passes(contact, rule) and start <= day <= end
        counts &= rule["Channels"] in ("", contact["Channel"])
        counts &= rule["Campaigns"] in ("", contact["Campaign"])
        who, value = contact["Customer"] if kind.per_customer else None, contact.get(each)
        if each in ("Household", "Segment"):
            who, value = self.people[contact["Customer"]][each] or who, None
        period = {"": None, "day": day, "week": (day - 1) // 7}[rule["Every"]]
        runs = [None]
        if span := rule["Within"]:
            runs = range(day - span + 1, day + 1)
            first, last = max(start, min(self.days)), min(end, max(self.days))
            if rule["Every"]:
                opens = day if rule["Every"] == "day" else 7 * period + 1
                first, last = max(first, opens), min(last, opens + 6 * (rule["Every"] == "week"))
            if kind.is_minimum:
                runs = [run for run in runs if first <= run <= max(first, last - span + 1)]
        return {(who, value, period, run) for run in runs if counts}


def _days(activity):
    return range(activity["Day"], (activity["Last day"] or activity["Day"]) + 1)
