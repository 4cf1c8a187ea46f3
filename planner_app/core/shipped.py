"""Finding the folders that ship with Planner."""

from pathlib import Path

DISTRIBUTION = "planner-app"
PACKAGE = Path(__file__).resolve().parent.parent


def is_installed() -> bool:
    """From a wheel, as opposed to running in a checkout."""
    return (PACKAGE / "shipped").is_dir()


def shipped(folder: str) -> Path:
    """`resources`, `sample_data` or `docs`: inside an installed package, or beside a checkout's."""
    return PACKAGE / "shipped" / folder if is_installed() else PACKAGE.parent / folder
