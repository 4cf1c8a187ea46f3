"""The ways to solve `market`, each in the module of its name, and their options."""

from ....core.problem import Method

METHODS = (Method("auto", "A plan at once, then a bound and a proof."),)
