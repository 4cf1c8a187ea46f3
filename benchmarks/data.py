"""The folder of public data sets, and its optional files of published values."""

import re
import sys
from pathlib import Path

import pandas as pd

SEE = "docs/benchmarks.md says where the data comes from and how to lay it out."


def needed(path: Path) -> Path:
    if not path.exists():
        sys.exit(f"{path} is missing. {SEE}")
    return path


def names_in(folder: Path, pattern: str) -> list[str]:
    """What `*` stands for in the names of the folder's files, with pmed2 before pmed10."""
    before, after = pattern.split("*")
    paths = (path.relative_to(folder).as_posix() for path in folder.glob(pattern))
    names = (path.removeprefix(before).removesuffix(after) for path in paths)
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda run: run[0].zfill(9), name))


def reference(folder: Path, *columns: str, file: str = "reference.csv") -> pd.DataFrame:
    """These columns of the folder's published values; no rows if it has none."""
    if not (path := folder / file).exists():
        return pd.DataFrame(columns=columns)
    table = pd.read_csv(path)
    if missing := [column for column in columns if column not in table]:
        sys.exit(f"{path} lacks the column {missing[0]}. Add it, or remove the file. {SEE}")
    return table[list(columns)]


def published(folder: Path, key: str, value: str, file: str = "reference.csv") -> dict[str, float]:
    table = reference(folder, key, value, file=file).dropna()
    return dict(zip(table[key].astype(str), table[value], strict=True))
