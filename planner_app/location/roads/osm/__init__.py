"""Routing by car on OpenStreetMap: file → `extract` → `graph` → `snapping` → `routing`."""
