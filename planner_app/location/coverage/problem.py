"""The declaration of `coverage`."""

from ...core.problem import Sample, declare
from ..formats.exports import EXPORTS
from ..formats.published import FORMATS

PROBLEM = declare(
    __package__,
    name="coverage",
    title="Coverage",
    question="Which sites put most people within reach?",
    maximise=lambda instance: instance.count is not None,
    samples=(Sample("coverage", "Ambulance stations for Ireland"),),
    formats=FORMATS,
    exports=EXPORTS,
)
