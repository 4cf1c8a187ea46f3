"""The map editor that all location problems share."""
