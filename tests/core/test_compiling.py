import importlib

import pytest

from planner_app.core import compiling

MODULE = """
from planner_app.core.kernels import kernel

@kernel
def first(): return 1

@kernel
def second(): return 2

def call_second(): second()
"""


@pytest.mark.parametrize(("python", "helped"), [(None, True), ("no such program", False)])
def test_a_second_process_compiles_its_half_or_else_this_one_does(
    tmp_path, monkeypatch, python, helped
):
    name = f"halves_{helped}"
    (tmp_path / f"{name}.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiling, "available_cores", lambda: 2)
    if python:
        monkeypatch.setattr("sys.executable", python)
    halves = importlib.import_module(name)
    compiling.side_by_side(halves.first, halves.call_second)
    assert halves.second() == 2
    assert bool(halves.second.stats.cache_hits) == helped
