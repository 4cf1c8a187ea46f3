"""The declaration of `campaigns`."""

from ..core.problem import Method, Problem, Sample, gap_option
from ..core.schema import Field, Kind
from . import evaluate, instance, plan, report
from .tables import ASSIGNMENTS, TABLES

_METHODS = f"{__package__}.methods"

PROBLEM: Problem[instance.Instance, plan.Plan] = Problem(
    name="campaigns",
    title="Campaign planning",
    question="Which customer gets which campaign?",
    maximise=True,
    tables=TABLES,
    settings=(),
    plan_tables=(ASSIGNMENTS,),
    build=instance.build,
    evaluate=evaluate.evaluate,
    read_plan=plan.read_plan,
    write_plan=plan.write_plan,
    report=report.report,
    methods=(
        Method(
            "auto",
            "A plan within seconds at any size, and how close it is to the best possible.",
            f"{_METHODS}.auto",
            (gap_option(None, "If blank, 0 up to 5,000 offers and 0.0001 above."),),
        ),
        Method(
            "pairwise",
            "The paper's exact model MBLP, with a row for each conflicting pair. Small cases only.",
            f"{_METHODS}.pairwise",
        ),
        Method(
            "cliques",
            "The paper's tighter exact model MBLP', with a row for each clique. Small cases only.",
            f"{_METHODS}.cliques",
        ),
        Method(
            "grouped",
            "The paper's matheuristic, which plans for groups of like customers. Gives no bound.",
            f"{_METHODS}.grouped",
            (
                Field(
                    "k",
                    Kind.WHOLE,
                    "Groups for each eligibility pattern; more is slower and better.",
                    required=False,
                    default=20,
                    minimum=1,
                ),
            ),
        ),
    ),
    samples=(
        Sample("campaigns", "A telecom's spring campaigns for 20,000 customers (invented)"),
        Sample("campaigns-small", "The paper's example: 20 customers and 8 activities"),
    ),
)
