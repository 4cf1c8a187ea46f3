"""The declaration of `median`."""

from ...core.problem import Sample, declare
from ..formats.exports import EXPORTS
from ..formats.published import FORMATS

PROBLEM = declare(
    __package__,
    name="median",
    title="Shortest trips",
    question="Which sites keep the average trip shortest?",
    maximise=False,
    samples=(Sample("median", "Parcel depots for Germany"),),
    formats=FORMATS,
    exports=EXPORTS,
)
