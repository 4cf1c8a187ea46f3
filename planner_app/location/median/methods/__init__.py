"""The ways to solve `median`, each in the module of its name, and their options."""

from ....core.problem import Method

METHODS = (
    Method("auto", "A plan at once, then a bound and a proof."),
    Method("exact", "The whole integer model, for small cases."),
)
