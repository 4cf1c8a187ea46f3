"""The ways to solve a median case."""
