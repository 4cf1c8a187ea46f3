"""The map editor that all location problems share."""

from .editor import create_editor

__all__ = ["create_editor"]
