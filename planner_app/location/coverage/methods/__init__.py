"""The ways to solve a coverage case."""
