"""The ways to solve a balanced case."""
