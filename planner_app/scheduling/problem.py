"""The declaration of `scheduling`."""

from ..core.problem import Export, FileFormat, Sample, declare
from .formats.ms_project.reading import read_ms_project, refuse_mpp
from .formats.ms_project.writing import write_ms_project
from .formats.psplib import read_psplib

PROBLEM = declare(
    __package__,
    name="scheduling",
    title="Project scheduling",
    question="When and where should each activity of a project run?",
    maximise=False,
    samples=(Sample("scheduling", "A drug study across three laboratories"),),
    formats=(
        FileFormat("Microsoft Project XML", (".xml",), read_ms_project),
        FileFormat("Microsoft Project, to be saved as XML first", (".mpp",), refuse_mpp),
        FileFormat("PSPLIB project", (".sm",), read_psplib),
    ),
    exports=(Export("Microsoft Project XML", ".xml", write_ms_project),),
)
