"""Scenarios, their comparison, the project file and the recovery of unsaved work."""
