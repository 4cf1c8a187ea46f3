"""The ways to solve a capacitated case."""
