"""The editor for projects: Gantt chart, network, sites and units, and what-ifs."""

from .editor import SchedulingEditor as create_editor

__all__ = ["create_editor"]
