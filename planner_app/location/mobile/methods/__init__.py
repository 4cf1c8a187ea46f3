"""The ways to solve a mobile case."""
