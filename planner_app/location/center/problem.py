"""The declaration of `center`."""

from ...core.problem import Sample, declare
from ..formats.exports import EXPORTS
from ..formats.published import FORMATS

PROBLEM = declare(
    __package__,
    name="center",
    title="Shortest worst trip",
    question="Where should sites go so that nobody is far from one?",
    maximise=False,
    samples=(Sample("center", "Air ambulance bases for France, built in three steps"),),
    formats=FORMATS,
    exports=EXPORTS,
)
