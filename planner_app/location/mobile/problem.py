"""The declaration of `mobile`."""

from ...core.problem import Sample, declare
from ..formats.exports import EXPORTS

PROBLEM = declare(
    __package__,
    name="mobile",
    title="Moving facilities",
    question="Where should our facilities move to?",
    maximise=False,
    samples=(Sample("mobile", "Moving mobile clinics in Austria"),),
    exports=EXPORTS,
)
