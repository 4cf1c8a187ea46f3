"""The ways to find a front."""
