"""The one shape that every problem and every method has."""

import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Generic, TypeVar

from .case import Case, Tables
from .control import Control
from .evaluation import Evaluation
from .messages import Findings, InputError
from .report import Report
from .schema import Field, Kind, Table
from .shipped import shipped
from .text import listed, slug

Instance = TypeVar("Instance")
Plan = TypeVar("Plan")
Options = Mapping[str, Any]
Result = Any  # `result.Result`, which holds its problem and so is built on this module

_loading = threading.Lock()


def gap_option(default: float | None = 0.0, help: str = "") -> Field:
    text = f"Stop once the plan is proven within this fraction of the best possible. {help}"
    return Field("gap", Kind.NUMBER, text.strip(), False, default=default, minimum=0, maximum=1)


@dataclass(frozen=True)
class Method:
    """A way to solve. Its `module` is imported only when needed, and defines

        run(instance, options, control) -> Outcome

    and, if it has kernels, `warm_up()`, which calls each of them on a tiny case. Kernels that only
    some cases need go into `warm_up_for(instance)`, to which None means any case.
    """

    name: str
    summary: str
    options: tuple[Field, ...] = (gap_option(),)
    module: str = field(default="", kw_only=True)  # `declare` finds it by the name

    def load(self, instance: Any = None) -> ModuleType:
        """The module, with its kernels compiled. Slow only the first time after installing."""
        with _loading:
            module = _warmed(self.module)
            if hasattr(module, "warm_up_for"):
                module.warm_up_for(instance)
            return module

    def preload(self) -> None:
        """What `load` does for any case, to be done while something else is."""
        with _loading, suppress(Exception):  # `load` will meet the same fault, and report it
            _warmed(self.module)


@cache
def _warmed(name: str) -> ModuleType:
    module = import_module(name)
    if hasattr(module, "warm_up"):
        module.warm_up()
    return module


@dataclass(frozen=True)
class Sample:
    name: str
    title: str

    @property
    def path(self) -> Path:
        return shipped("sample_data") / f"{self.name}.xlsx"


@dataclass(frozen=True)
class FileFormat:
    """A format of the field that opens directly. `read` raises InputError for a file it cannot
    use."""

    title: str
    suffixes: tuple[str, ...]
    read: Callable[[Path], Case]


@dataclass(frozen=True)
class Export:
    """Another way to write a result, chosen by the ending of the file's name."""

    title: str
    suffix: str
    write: Callable[[Result, Path], Sequence[str] | None]  # may return notes for the user


@dataclass(frozen=True, eq=False)
class Problem(Generic[Instance, Plan]):
    """Everything that the rest of Planner knows of a problem; see `declare`.

    `build` and `read_plan` get checked tables. They report what the declarations cannot express
    to the findings, and call `raise_errors` before going on with data that depends on it.
    """

    name: str
    title: str
    question: str
    maximise: bool | Callable[[Instance], bool]
    tables: tuple[Table, ...]
    settings: tuple[Field, ...]
    plan_tables: tuple[Table, ...]
    build: Callable[[Case, Findings], Instance]
    evaluate: Callable[[Instance, Plan], Evaluation]
    read_plan: Callable[[Instance, Tables, Findings], Plan]
    write_plan: Callable[[Instance, Plan], Tables]
    report: Callable[[Result, Control], Report]
    methods: tuple[Method, ...]
    samples: tuple[Sample, ...]
    formats: tuple[FileFormat, ...] = ()
    exports: tuple[Export, ...] = ()

    def maximises(self, instance: Instance) -> bool:
        return self.maximise(instance) if callable(self.maximise) else self.maximise

    def method(self, name: str) -> Method:
        for method in self.methods:
            if slug(method.name) == slug(name):
                return method
        known = listed((method.name for method in self.methods), "or")
        raise InputError(f'{self.name} has no method "{name}". Choose {known}.')


def declare(
    package: str,
    *,
    name: str,
    title: str,
    question: str,
    maximise: bool | Callable[[Any], bool],
    samples: tuple[Sample, ...],
    formats: tuple[FileFormat, ...] = (),
    exports: tuple[Export, ...] = (),
) -> Problem[Any, Any]:
    """The problem in a package of the usual shape. Its parts are imported at every start, so they
    leave Numba, OR-Tools and SciPy to the methods' modules."""
    tables, instance, plan, evaluate, report, methods = (
        import_module(f"{package}.{part}")
        for part in ("tables", "instance", "plan", "evaluate", "report", "methods")
    )
    return Problem(
        name=name,
        title=title,
        question=question,
        maximise=maximise,
        tables=tables.TABLES,
        settings=tables.SETTINGS,
        plan_tables=tables.PLAN_TABLES,
        build=instance.build,
        evaluate=evaluate.evaluate,
        read_plan=plan.read_plan,
        write_plan=plan.write_plan,
        report=report.report,
        methods=tuple(
            replace(method, module=_module_of(method, methods)) for method in methods.METHODS
        ),
        samples=samples,
        formats=formats,
        exports=exports,
    )


def _module_of(method: Method, methods: ModuleType) -> str:
    has_baselines = (Path(methods.__path__[0]) / "baselines" / "__init__.py").exists()
    folder = ".baselines" * (has_baselines and method.name != "auto")
    return f"{methods.__name__}{folder}.{method.name.replace('-', '_')}"
