"""`planner self-test`: does this installation work, from the solvers to the window?"""

import os
import pkgutil
import platform
import sys
import time
import traceback
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TextIO, get_args

from ..core.messages import InputError
from ..core.shipped import PACKAGE
from ..files.user_folder import user_folder
from .status import BAD_INPUT, FAILED, OK

_AWKWARD_NAME = "Planner été Łódź "
# Planner imports these only when a case calls for them, which no sample may.
_LATE_LIBRARIES = ("charset_normalizer", "pyproj", "scipy.sparse.csgraph", "scipy.spatial")


class Log:
    """Every line goes to the file at once, so that a crash shows where it happened."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self.passed = self.failed = 0

    def say(self, text: str) -> None:
        for stream in (self._file, sys.stdout):
            print(text, file=stream, flush=True)

    def check(self, name: str, work: Callable[[], str]) -> None:
        """`work` raises if something is wrong, and otherwise says what it found."""
        started = time.perf_counter()
        try:
            found = work()
        except Exception:
            self.failed += 1
            self.say(f"FAILED {name}\n{traceback.format_exc()}")
        else:
            self.passed += 1
            self.say(f"ok     {name}: {found} ({time.perf_counter() - started:.1f} s)")


def run_self_test(arguments: Namespace, has_display: bool) -> int:
    path = arguments.log or user_folder() / "self-test.log"
    try:
        for folder in filter(None, (path.parent, arguments.screenshots)):
            folder.mkdir(parents=True, exist_ok=True)
        file = path.open("w", encoding="utf-8")
    except OSError as fault:
        print(f"Cannot write to {fault.filename}: {fault.strerror}.", file=sys.stderr)
        return BAD_INPUT
    if not has_display:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with file, TemporaryDirectory(prefix=_AWKWARD_NAME, ignore_cleanup_errors=True) as scratch:
        log = Log(file)
        log.say(
            f"Python {platform.python_version()} on {platform.platform()}; Planner in {PACKAGE}"
        )
        log.check("libraries", _import_everything)
        try:
            if not log.failed:
                _check_the_product(log, arguments, Path(scratch))
        except InputError as fault:
            log.say(str(fault))
            return BAD_INPUT
        log.say(f"{log.passed} passed, {log.failed} failed")
    print(f"The log is in {path}", file=sys.stderr)
    return FAILED if log.failed else OK


def _check_the_product(log: Log, arguments: Namespace, scratch: Path) -> None:
    from numba.core import event

    from ..problems import all_problems, sample_named
    from ..ui.shell import self_test
    from . import self_test_inputs as inputs

    samples = [sample_named(name) for name in arguments.samples]
    with event.install_recorder("numba:compile") as compilations:
        log.check("solvers", _try_solvers)
        log.check("shapefile", partial(inputs.try_shapefile, scratch))
        log.check("road map", partial(inputs.try_road_map, scratch))
        log.check("towns", inputs.try_towns)
        log.check("holidays", inputs.try_holidays)
        with self_test.WindowTest(scratch, arguments.screenshots) as window:
            log.check("start page", window.try_start_page)
            log.check("manual", window.try_manual)
            for sample in samples or [one for each in all_problems() for one in each.samples]:
                log.check(sample.name, partial(window.try_sample, sample, arguments.time_limit))
    functions = (each.data["dispatcher"].py_func for _, each in compilations.buffer)
    compiled = {one.__name__ for one in functions if one.__module__.startswith("planner_app")}
    log.say(f"Kernels that had to be compiled: {', '.join(sorted(compiled)) or 'none'}")


def _import_everything() -> str:
    from ..core.notices import libraries, version

    modules = [module.name for module in pkgutil.walk_packages([str(PACKAGE)], "planner_app.")]
    modules.remove("planner_app.__main__")
    for name in (*modules, *_LATE_LIBRARIES):
        import_module(name)
    return f"Planner {version()} with {len(libraries())} libraries"


def _try_solvers() -> str:
    """A sample that is solved by search alone would not notice a broken one."""
    from ..core.control import Control
    from ..core.linear import Backend, LinearModel

    for backend in get_args(Backend):
        knapsack = LinearModel(maximise=True)
        knapsack.add_row(knapsack.add_binaries([5, 4, 3]), [2, 3, 1], upper=3)
        found = knapsack.solve(Control(), relaxed=backend == "GLOP", backend=backend).objective
        if found is None or abs(found - 8) > 1e-6:
            raise RuntimeError(f"{backend} gave {found} for a knapsack that is worth 8.")
    return ", ".join(get_args(Backend))
