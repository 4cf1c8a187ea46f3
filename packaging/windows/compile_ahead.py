"""Run by the bundle's own Python, for build.py: compile_ahead.py CACHE [PROBLEM...]

Kernels go through CACHE, so that the next build compiles only those that have changed.
"""

import os
import py_compile
import shutil
import sys
from importlib.util import cache_from_source
from pathlib import Path

from planner_app.core.shipped import PACKAGE


def compile_modules() -> None:
    """Python cannot do this itself in a read-only folder, and it is slow at the first start."""
    # Unchecked, because zips and installers do not keep the sources' exact times.
    unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
    for source in PACKAGE.parent.rglob("*.py"):
        if source.is_relative_to(PACKAGE) or not Path(cache_from_source(source)).exists():
            name = str(source.relative_to(PACKAGE.parent))
            py_compile.compile(source, dfile=name, doraise=True, invalidation_mode=unchecked)


def compile_kernels(cache: Path, problems: list[str]) -> None:
    os.environ["NUMBA_CACHE_DIR"] = str(cache)  # before Numba is imported
    from planner_app.core import kernel_cache
    from planner_app.problems import problem_named
    from planner_app.warming import compile_all

    kernel_cache.SHIPPED.mkdir()
    kernel_cache.aim_at_shipped_kernels()
    if not kernel_cache.PORTABLE_PROCESSOR.items() <= os.environ.items():
        sys.exit("This processor cannot run the portable kernels, or NUMBA_CPU_NAME is set.")
    for name in problems:
        for method in problem_named(name).methods:
            method.load()
    if not problems:
        compile_all()
    for file in (files := kernel_cache.current_files(cache)):
        shutil.copy(file, kernel_cache.SHIPPED)
    print(f"Shipping {len(files)} files, {sum(file.stat().st_size for file in files) / 1e6:.0f} MB")


if __name__ == "__main__":
    compile_modules()
    compile_kernels(Path(sys.argv[1]).resolve(), sys.argv[2:])
