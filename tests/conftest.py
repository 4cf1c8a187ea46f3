import gc
import os

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

from planner_app.core import compiling

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
gc.set_threshold(50_000)  # compiling makes millions of objects, and collecting them took a fifth
compiling.available_cores = lambda: 1  # the other core has tests of its own to run

# Hypothesis would draw on the constants of whichever modules are loaded, so that the examples would
# change with every edit and with the order of the tests.
providers._get_local_constants = Constants

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def user_folder(tmp_path_factory, monkeypatch):
    """Remembered imports and recovery copies go here, not into the user's own folder."""
    folder = tmp_path_factory.mktemp("user")
    monkeypatch.setenv("PLANNER_HOME", str(folder))
    return folder


# Tests that use the same kernels go to the same worker, so that nothing is compiled twice. A test
# follows the first word that its path contains; the two shares take about equally long.
_WORKER_OF = {
    "first": (
        "campaigns",
        "command_line",
        "released",
        "core",
        "shell",
        "help",
        "scheduling",
        "capacitated",
        "tradeoff",
    ),
    "second": ("location", "test_account"),
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        path = item.nodeid.partition("::")[0]
        for worker, words in _WORKER_OF.items():
            if any(word in path for word in words):
                item.add_marker(pytest.mark.xdist_group(worker))
                break
