"""Compiling a method's kernels while the user looks at the data."""

from ..core.control import Control
from ..core.problem import Method


def warm_up(method: Method, control: Control) -> None:
    control.detach(method.load)
