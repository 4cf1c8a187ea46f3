"""Single-mode PSPLIB files (Kolisch and Sprecher, 1997)."""

import re
from pathlib import Path

import pandas as pd

from ...core.case import Case
from ...core.messages import InputError


def read_psplib(path: Path) -> Case:
    """Activities keep their job numbers. The dummy first and last jobs become milestones."""
    text = path.read_text(encoding="latin-1")

    def refusal(reason: str) -> InputError:
        return InputError(f"{path.name} cannot be read as a PSPLIB project: {reason}.")

    def section(title: str) -> list[list[int]]:
        found = re.search(rf"{title}\s*:([^*]*)", text)
        rows = re.findall(r"^[ \t]*\d[\d \t]*$", found[1], re.MULTILINE) if found else []
        if not rows:
            raise refusal(f"the section {title} is missing or empty")
        return [list(map(int, row.split())) for row in rows]

    relations, requests = section("PRECEDENCE RELATIONS"), section("REQUESTS/DURATIONS")
    capacities = section("RESOURCEAVAILABILITIES")[0]
    if re.search(r"(nonrenewable|doubly constrained)\s*:\s*[1-9]", text):
        raise refusal("it has resources that are used up, and Planner knows only renewable ones")
    if any(row[1:2] != [1] for row in relations):
        raise refusal("a job has several modes. Use a single-mode (.sm) file")
    jobs = [row[0] for row in relations]
    complete = all(len(row) == 3 + len(capacities) for row in requests) and all(
        len(row) > 2 and len(row) == 3 + row[2] and set(row[3:]) <= set(jobs) for row in relations
    )
    if not complete or jobs != [row[0] for row in requests]:
        raise refusal("its sections do not list the same jobs in full. It may have been cut short")
    predecessors: dict[int, list[str]] = {job: [] for job in jobs}
    for job, _, _, *following in relations:
        for after in following:
            predecessors[after].append(str(job))
    resources = [f"R{number}" for number in range(1, len(capacities) + 1)]
    needs = [
        (str(row[0]), resource, units)
        for row in requests
        for resource, units in zip(resources, row[3:], strict=True)
        if units
    ]
    activities = {
        "Activity": list(map(str, jobs)),
        "Duration": [row[2] for row in requests],
        "Predecessors": ["; ".join(predecessors[job]) for job in jobs],
    }
    tables = {
        "Activities": pd.DataFrame(activities),
        "Requirements": pd.DataFrame(needs, columns=["Activity", "Resource", "Units"]),
        "Resources": pd.DataFrame({"Resource": resources, "Units": capacities}),
    }
    return Case("scheduling", tables)
