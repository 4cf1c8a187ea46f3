"""Where Planner keeps what it remembers for a user."""

import os
from pathlib import Path

from platformdirs import user_data_path


def user_folder() -> Path:
    return Path(os.environ.get("PLANNER_HOME") or user_data_path("Planner", appauthor=False))
