from urllib.parse import urlsplit

import pytest

from docs import make_tables
from planner_app.core import notices
from planner_app.problems import all_problems, problem_named
from planner_app.ui.help import manual


def test_the_table_reference_is_current():
    stored = make_tables.PAGE.read_text("utf-8")
    assert stored == make_tables.reference(), "Run: python -m docs.make_tables"


@pytest.mark.parametrize("name", manual.page_names())
def test_every_link_and_picture_leads_somewhere(name):
    page = manual.page(name)
    assert [image for image in page.images if not image.is_file()] == []
    for link in page.links:
        target, _, anchor = link.partition("#")
        if urlsplit(link).scheme:
            continue
        assert (manual.folder() / target).exists(), link
        if anchor and manual.is_page(target):
            assert anchor in [section.anchor for section in manual.page(target).sections], link


@pytest.mark.parametrize("problem", all_problems(), ids=lambda problem: problem.name)
def test_every_problem_has_a_guide_and_every_table_its_own_reference(problem):
    assert manual.page_for(problem) != manual.FIRST_PAGE
    sections = {f"tables.md#{one.anchor}": one for one in manual.page(manual.TABLES).sections}
    for of_plan, tables in ((False, problem.tables), (True, problem.plan_tables)):
        for table in tables:
            section = sections[manual.page_for(problem, table.name, of_plan)]
            assert section.title.startswith(table.name)
            assert all(column.name in section.text for column in table.columns)


def test_a_table_that_is_not_declared_leads_to_the_guide():
    assert manual.page_for(problem_named("campaigns"), "Other", of_plan=True) == "campaigns.md"


def test_notices_name_what_planner_runs_on_and_no_tool():
    found = {library.name.lower(): library for library in notices.libraries()}
    assert {"ortools", "numba", "llvmlite", "shiboken6"} <= set(found)
    assert "pytest" not in found
    assert "Apache License" in notices.terms(found["ortools"])
    assert "GeoNames" in manual.page(manual.NOTICES).html
