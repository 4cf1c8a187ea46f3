"""The campaign workspace."""

from .editor import CampaignEditor as create_editor

__all__ = ["create_editor"]
