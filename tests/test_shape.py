import subprocess
import sys
from pathlib import Path

import pytest

from planner_app.core.shipped import PACKAGE, shipped
from planner_app.problems import all_problems

PARTS = {"problem", "tables", "instance", "plan", "evaluate", "report"}


@pytest.mark.parametrize("problem", all_problems(), ids=lambda problem: problem.name)
def test_every_problem_has_the_same_shape(problem):
    (folder,) = (file.parent for file in PACKAGE.glob(f"**/{problem.name}/problem.py"))
    packages = {file.parent.name for file in folder.glob("*/__init__.py")}
    assert {file.stem for file in folder.glob("*.py")} | packages >= PARTS
    assert {"methods"} <= packages <= {"methods", "analysis", "formats", "preparing", "report"}
    assert problem.methods[0].name == "auto"
    for method in problem.methods:
        module = Path(PACKAGE.parent, *method.module.split("."))
        assert module.is_relative_to(folder / "methods")
        assert module.with_suffix(".py").is_file() or (module / "__init__.py").is_file()
    assert problem.name in [sample.name for sample in problem.samples]
    assert (shipped("resources") / "icons" / f"{problem.name}.svg").is_file()


def test_declaring_the_problems_loads_no_solver_and_no_window():
    program = "import sys, planner_app.api as a; a.all_problems(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=PACKAGE.parent, text=True)
    assert not {
        "numba",
        "ortools",
        "scipy",
        "shapely",
        "PySide6",
        "pyogrio",
        "osmium",
        "holidays",
    } & set(loaded.split())
