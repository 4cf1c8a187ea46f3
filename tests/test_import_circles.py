"""No module imports itself by way of others, not even within a function or for its annotations."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from planner_app.core.shipped import PACKAGE


def imports():
    files = {
        ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file
        for file in PACKAGE.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__") for name in files}
    for name, file in files.items():
        package, used = name.rpartition(".")[0], set()
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), package)
                parts = (f"{source}.{alias.name}" for alias in node.names)
                used |= {part if part in modules else source for part in parts}
        yield name.removesuffix(".__init__"), used & modules


def test_the_modules_can_be_put_in_order():
    graph = dict(imports())
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph) > 100
