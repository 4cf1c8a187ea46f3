"""An obnoxious plan has the tables of a median plan."""

from ..median.plan import read_plan, write_plan

__all__ = ["read_plan", "write_plan"]
