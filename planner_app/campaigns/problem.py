"""The declaration of `campaigns`."""

from ..core.problem import Sample, declare

PROBLEM = declare(
    __package__,
    name="campaigns",
    title="Campaign planning",
    question="Which customer gets which campaign?",
    maximise=True,
    samples=(
        Sample(
            "campaigns-bank", "A bank's scores, consent and rules for 10,000 customers (invented)"
        ),
        Sample("campaigns", "A telecom's spring campaigns for 20,000 customers (invented)"),
        Sample("campaigns-small", "The paper's example: 20 customers and 8 activities"),
    ),
)
