"""The registry: one line for each problem, in the order of the start page."""

from functools import cache
from importlib import import_module
from typing import Any

from .core.messages import InputError
from .core.problem import Problem, Sample
from .core.text import listed, slug

# The package whose `problem.py` defines PROBLEM, and the module under `ui.editors` with its editor.
_REGISTRY = {
    "campaigns": ("campaigns", "campaigns"),
    "scheduling": ("scheduling", "scheduling"),
    "median": ("location.median", "location"),
    "coverage": ("location.coverage", "location"),
    "market": ("location.market", "location"),
    "center": ("location.center", "location"),
    "obnoxious": ("location.obnoxious", "location"),
    "capacitated": ("location.capacitated", "location"),
    "tradeoff": ("location.tradeoff", "location"),
    "balanced": ("location.balanced", "location"),
    "mobile": ("location.mobile", "location"),
}


def problem_named(name: str) -> Problem[Any, Any]:
    if slug(name) not in _REGISTRY:
        known = listed(_REGISTRY, "or", most=len(_REGISTRY))
        raise InputError(f'There is no problem named "{name}". Choose {known}.')
    return import_module(f"planner_app.{_REGISTRY[slug(name)][0]}.problem").PROBLEM


@cache
def all_problems() -> tuple[Problem[Any, Any], ...]:
    return tuple(map(problem_named, _REGISTRY))


def family_of(problem: Problem[Any, Any]) -> str:
    return _REGISTRY[problem.name][1]


def editor_module(problem: Problem[Any, Any]) -> str:
    return f"planner_app.ui.editors.{family_of(problem)}"


def sample_named(name: str) -> Sample:
    samples = [sample for problem in all_problems() for sample in problem.samples]
    for sample in samples:
        if slug(sample.name) == slug(name):
            return sample
    known = listed((sample.name for sample in samples), "or", most=len(samples))
    raise InputError(f'There is no sample named "{name}". Choose {known}.')
