"""Small campaign cases, and an exhaustive search that reads their tables directly."""

from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner
from planner_app.campaigns.tables import TABLES, Type

EXAMPLE = Path(__file__).parent / "example"


def make_case(activities, offers, constraints=(), conflicts=(), history=()):
    """Rows may stop short of the optional columns."""
    tables = {}
    for table, rows in zip(
        TABLES, (activities, offers, constraints, conflicts, history), strict=False
    ):
        names = [column.name for column in table.columns]
        cells = [dict(zip(names, row, strict=False)) for row in rows]
        tables[table.name] = pd.DataFrame(cells, columns=names[: max(map(len, rows), default=0)])
    return planner.Case("campaigns", tables)


def random_rows(seed, customers=3, activities=4, business=True):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def scope():
        return pick("ALL", "ALL", "x", "y", "x; y"), pick("ALL", "ALL", "p", "q")

    days = 2 * activities
    calendar = [
        (
            f"a{n}",
            int(random.integers(1, days)),
            pick("x", "y"),
            pick("p", "q", "p; q"),
            pick(0, 1, 2.5),
        )
        for n in range(activities)
    ]
    offers = [
        (f"c{c}", f"a{a}", pick(5, 5, round(random.uniform(-4, 12), 2)), round(random.random(), 2))
        for c in range(customers)
        for a in range(activities)
        if a == c or random.random() < 0.75
    ]
    constraints = []
    for _ in range(random.integers(5)):
        kind = pick(*(kind for kind in Type if business or kind.per_customer))
        start = int(random.integers(-2, days // 2))
        bound = pick(0, 1, 1, 1.5, 2, 3) * (2 if kind is Type.BUDGET else 1)
        hard, penalty = pick(None, None, None, "yes"), pick(None, 3, 0.5)
        end = start + int(random.integers(2, days + 3))
        constraints.append((kind.value, start, end, *scope(), bound, None, hard, penalty))
    conflicts = [(*scope(), *scope(), pick(0, 1, 2, 4)) for _ in range(random.integers(4))]
    history = [
        (f"c{random.integers(customers + 1)}", pick(-2, 0, 1), pick("x", "y"), pick("p", "q"))
        for _ in range(pick(0, 0, 3))
    ]
    return calendar, offers, constraints, conflicts, history


def _matches(contact, channels, products):
    return all(
        wanted == "ALL" or set(wanted.split("; ")) & set(held.split("; "))
        for wanted, held in ((channels, contact[2]), (products, contact[3]))
    )


def _clash(one, other, conflicts):
    return any(
        0 <= b[1] - a[1] <= rule[4] and _matches(a, *rule[:2]) and _matches(b, *rule[2:4])
        for rule in conflicts
        for a, b in ((one, other), (other, one))
    )


def worth(picks, calendar, offers, constraints, conflicts, history):
    """The objective of some rows of `offers`, or None if they break a hard rule."""
    activity = {row[0]: row for row in calendar}
    customers = sorted({offer[0] for offer in offers})
    made = {c: [activity[pick[1]] for pick in picks if pick[0] == c] for c in customers}
    past = {c: [row for row in history if row[0] == c] for c in customers}
    for c in customers:
        pairs = [*combinations(made[c], 2), *product(made[c], past[c])]
        if any(_clash(a, b, conflicts) for a, b in pairs):
            return None
    total = sum(pick[2] for pick in picks)
    for kind, start, end, channels, products, bound, _, hard, penalty in constraints:

        def counts(contact, start=start, end=end, scope=(channels, products)):
            return start <= contact[1] <= end and bool(_matches(contact, *scope))

        counted = [pick for pick in picks if counts(activity[pick[1]])]
        if kind.endswith("contact"):
            asked = [c for c in customers if kind.startswith("Min") or any(map(counts, made[c]))]
            uses = [sum(map(counts, made[c] + past[c])) for c in asked]
        elif kind.endswith("sales"):
            uses = [sum(pick[3] for pick in counted)]
        else:
            uses = [sum(activity[pick[1]][4] if kind == "Budget" else 1 for pick in counted)]
        missed = sum(max(0, bound - u if kind.startswith("Min") else u - bound) for u in uses)
        if missed > 1e-9 and (hard or Type(kind).always_hard):
            return None
        total -= missed * (penalty or max(abs(offer[2]) for offer in offers))
    return total


def best_worth(*rows):
    offers = rows[1]
    subsets = (picks for size in range(len(offers) + 1) for picks in combinations(offers, size))
    return max((v for picks in subsets if (v := worth(picks, *rows)) is not None), default=None)
