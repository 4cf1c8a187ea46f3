"""An obnoxious case is a median case; only the aim differs."""

from ..median.instance import Instance, build

__all__ = ["Instance", "build"]
