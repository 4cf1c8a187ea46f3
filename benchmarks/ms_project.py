"""Whether Microsoft Project files keep their own dates when nobody is overloaded.

    python -m benchmarks.ms_project FOLDER

Each XML file is solved with so many units of every resource that nothing waits for one. A task has
moved if it starts or finishes on another day than in the file. A move is explained if a message
names the task, or a task that it follows which has moved too.
"""

import re
from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from xml.etree.ElementTree import Element

import pandas as pd
from defusedxml import ElementTree

import planner_app as planner

from .data import needed
from .harness import Rows


def stated_tasks(path: Path) -> dict[str, Element]:
    """By UID. The file is read here anew, so that no fault of the import can hide."""
    tasks = ElementTree.parse(path).iterfind("{*}Tasks/{*}Task")
    dated = (
        task for task in tasks if task.findtext("{*}Start") and task.findtext("{*}IsNull") != "1"
    )
    return {task.findtext("{*}UID"): task for task in dated}


def stated_days(task: Element) -> tuple[date, ...]:
    return tuple(
        date.fromisoformat(task.findtext(f"{{*}}{end}")[:10]) for end in ("Start", "Finish")
    )


def with_nobody_overloaded(case: planner.Case) -> planner.Case:
    resources, needs = case.tables["Resources"], case.tables["Requirements"]
    wanted = needs.groupby("Resource", observed=True)["Units"].sum() + 1
    more = resources["Resource"].astype("str").map(wanted.rename(str)).fillna(0).astype(int)
    return case.with_table("Resources", resources.assign(Units=resources["Units"] + more))


def followed(tasks: dict[str, Element]) -> dict[str, set[str]]:
    """The tasks that each waits for, by its own links or its summaries', or as a summary spans."""
    waits: dict[str, set[str]] = {}
    above: list[tuple[int, str, set[str]]] = []
    for uid, task in tasks.items():
        level = int(task.findtext("{*}OutlineLevel", "1"))
        above = [summary for summary in above if summary[0] < level]
        links = {link.text for link in task.iterfind("{*}PredecessorLink/{*}PredecessorUID")}
        waits[uid] = links.union(*(inherited for _, _, inherited in above))
        for _, summary, _ in above:
            waits[summary].add(uid)
        above.append((level, uid, links))
    return waits


def judged(path: Path) -> dict[str, object]:
    tasks, case = stated_tasks(path), planner.load(path)
    result = planner.solve(with_nobody_overloaded(case), time_limit=2)
    planned = {
        row["Activity"]: (row["Start date"].date(), row["Finish date"].date())
        for row in result.tables.get("Schedule", pd.DataFrame()).to_dict("records")
    }
    work = {
        uid: task
        for uid, task in tasks.items()
        if task.findtext("{*}Summary") != "1" and task.findtext("{*}Active") != "0"
    }
    moved = {uid for uid, t in work.items() if planned.get(t.findtext("{*}ID")) != stated_days(t)}
    said = " ".join(m.text for m in case.remarks if re.search(r"\bmoves?\b", m.text))
    named = {uid for uid in moved if f" ({tasks[uid].findtext('{*}ID')})" in said}
    explained, waits = set(named), followed(tasks)
    while more := {u for u in moved | (tasks.keys() - work) if waits[u] & explained} - explained:
        explained |= more
    counts = {"tasks": work, "moved": moved, "named": named, "unexplained": moved - explained}
    return {"status": result.status, **{name: len(found) for name, found in counts.items()}}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    rows = Rows()
    for path in sorted(needed(parser.parse_args().folder).glob("*.xml")):
        rows.add(file=path.stem, **judged(path))
    kept = sum(not row["moved"] for row in rows.rows)
    told = sum(bool(row["moved"] and not row["unexplained"]) for row in rows.rows)
    print(
        f"\nOf {len(rows.rows)} files, {kept} keep their dates; in {told} each move is explained."
    )


if __name__ == "__main__":
    main()
