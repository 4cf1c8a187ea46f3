"""The benchmark scripts on an invented folder of data, with a stand-in for solving."""

import sys
from types import SimpleNamespace

import pytest

import planner_app as planner
from benchmarks import capacitated

# Two sites with capacity and fixed cost, one client's demand, and its cost from each site.
WAREHOUSES = "2 1  5 10  6 20  3  7 8"


def test_published_values_are_optional_and_missing_data_is_explained(tmp_path, monkeypatch, capsys):
    def solve(case, method, **_):
        cost = case.tables["Sites"]["Fixed cost"][0] + case.tables["Links"]["Cost"][0]
        return SimpleNamespace(status="optimal", objective=cost, bound=cost, gap=0.0, seconds=1.0)

    def table(*options):
        monkeypatch.setattr(sys, "argv", ["capacitated", str(tmp_path), *options])
        capacitated.main()
        headings, *rows = (line.split(",") for line in capsys.readouterr().out.splitlines())
        return [dict(zip(headings, row, strict=True)) for row in rows]

    monkeypatch.setattr(planner, "solve", solve)
    with pytest.raises(SystemExit, match=r"no case of this set\. docs/benchmarks\.md"):
        table()
    (folder := tmp_path / "sscflp" / "holmberg").mkdir(parents=True)
    for name in ("p10", "p2"):
        (folder / f"{name}.txt").write_text(WAREHOUSES)
    rows = table()
    assert [row["case"] for row in rows] == ["holmberg/p2", "holmberg/p10"]
    assert rows[0]["objective"] == "17" and "published" not in rows[0]
    with pytest.raises(SystemExit, match=r"p3\.txt is missing"):
        table("--cases", "holmberg/p3")

    (reference := folder.with_name("reference.csv")).write_text("set,name\n")
    with pytest.raises(SystemExit, match="lacks the column model"):
        table()
    reference.write_text("set,name,model,value\nholmberg,p2,single_source,20\n")
    assert [row["percent_above_published"] for row in table("--cases", "*")] == ["-15"]
