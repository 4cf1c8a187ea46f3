"""The declaration of `obnoxious`."""

from ...core.problem import Sample, declare
from ..formats.exports import EXPORTS
from ..formats.published import FORMATS

PROBLEM = declare(
    __package__,
    name="obnoxious",
    title="Unwanted sites",
    question="Where do unwanted sites keep farthest from people?",
    maximise=True,
    samples=(Sample("obnoxious", "Landfills for Austria, shared between the states"),),
    formats=FORMATS,
    exports=EXPORTS,
)
