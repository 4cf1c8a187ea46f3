import pytest

import planner_app as planner
from planner_app.problems import sample_named


@pytest.fixture(scope="session")
def small():
    """The paper's campaign example. Copy it before changing it."""
    return planner.load(sample_named("campaigns-small").path)


@pytest.fixture
def folder(tmp_path):
    """Writes files, given as text by their stems, and returns their folder."""

    def write(encoding="utf-8", settings="Setting,Value\nProblem,median\nOpen,1\n", **files):
        for stem, text in {"settings": settings, **files}.items():
            if text is not None:
                content = text if isinstance(text, bytes) else text.encode(encoding)
                (tmp_path / f"{stem}.csv").write_bytes(content)
        return tmp_path

    return write
