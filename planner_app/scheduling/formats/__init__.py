"""File formats of project planning."""
