"""The pages of docs/ as HTML, and which of them answers F1."""

import posixpath
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from ...core import notices
from ...core.problem import Problem
from ...core.shipped import shipped
from ...problems import all_problems, editor_module

FIRST_PAGE, TABLES, NOTICES = "window.md", "tables.md", "notices.md"

_LICENCES = "licences/"
_SHARED_GUIDES = {"tradeoff": "capacitated"}


@dataclass(frozen=True)
class Section:
    title: str
    level: int
    anchor: str
    text: str


@dataclass(frozen=True)
class Page:
    """Links to other pages are `NAME#ANCHOR` from the top of the manual, whatever page has them."""

    html: str
    sections: tuple[Section, ...]
    images: tuple[Path, ...]
    links: tuple[str, ...]

    @property
    def title(self) -> str:
        return self.sections[0].title if self.sections else "Untitled"


def folder() -> Path:
    return shipped("docs")


@cache
def page_names() -> tuple[str, ...]:
    """In reading order: what planners need, then the reference."""
    found = sorted(path.relative_to(folder()).as_posix() for path in folder().rglob("*.md"))
    guides = [name for problem in all_problems() for name in _guides(problem)]
    order = [FIRST_PAGE, "files.md", "projects.md", *guides, TABLES]
    order += sorted(found, key=lambda name: "/" in name)
    return tuple(name for name in dict.fromkeys(order) if name in found)


def page_for(problem: Problem[Any, Any] | None, table: str = "", of_plan: bool = False) -> str:
    """The reference of the table in view, else the problem's guide, else the first page."""
    if problem is None:
        return FIRST_PAGE
    for owner in (problem.name, _family(problem)):
        for section in page(TABLES).sections if table else ():
            # Headings such as `Open (center plan)` and `Links (capacitated, tradeoff)`.
            name, _, note = section.title.partition(" (")
            words = re.findall(r"\w+", note)
            if name == table and owner in words and ("plan" in words) == of_plan:
                return f"{TABLES}#{section.anchor}"
    return next((name for name in reversed(_guides(problem)) if name in page_names()), FIRST_PAGE)


def _family(problem: Problem[Any, Any]) -> str:
    return editor_module(problem).rpartition(".")[2]


def _guides(problem: Problem[Any, Any]) -> tuple[str, str]:
    family = _family(problem)
    return f"{family}.md", f"{family}-{_SHARED_GUIDES.get(problem.name, problem.name)}.md"


def is_page(name: str) -> bool:
    return name in page_names() or name == NOTICES or name.startswith(_LICENCES)


@cache
def page(name: str) -> Page:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(re.sub(r"(?ms)^<!--.*?-->", "", _markdown(name)))
    sections = _mark_sections(tokens)
    images, links = [], []
    for inline in tokens:
        for token in inline.children or ():
            if token.type == "image":
                images.append(folder() / _from_top(name, str(token.attrs["src"])))
                token.attrs["src"] = f"picture:{len(images) - 1}"
            elif token.type == "link_open":
                links.append(link := _from_top(name, str(token.attrs["href"])))
                # What lies outside docs/, such as source code, is not installed.
                token.attrs = {} if link.startswith("../") else {"href": link}
    html = parser.renderer.render(tokens, parser.options, {})
    return Page(html, sections, tuple(images), tuple(links))


def _markdown(name: str) -> str:
    if name == NOTICES:
        return notices.summary(notices.libraries(), linked=True)
    if name.startswith(_LICENCES):
        library = next(one for one in notices.libraries() if name == f"{_LICENCES}{one.name}.md")
        fence = "`" * 12
        return f"# {library.name} {library.version}\n\n{fence}\n{notices.terms(library)}\n{fence}"
    return (folder() / name).read_text("utf-8")


def _from_top(name: str, link: str) -> str:
    parts = urlsplit(link)
    if parts.scheme:
        return link
    beside = posixpath.join(posixpath.dirname(name), unquote(parts.path))
    target = posixpath.normpath(f"docs/{beside}") if parts.path else f"docs/{name}"
    target = target.removeprefix("docs/") if target.startswith("docs/") else f"../{target}"
    return f"{target}#{unquote(parts.fragment)}" if parts.fragment else target


def _mark_sections(tokens: list[Token]) -> tuple[Section, ...]:
    """Give each heading the anchor that GitHub would, so that links work there and here."""
    starts = [at for at, token in enumerate(tokens) if token.type == "heading_open"]
    sections: list[Section] = []
    seen: Counter[str] = Counter()
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=False):
        title = "".join(part.content for part in tokens[start + 1].children or ())
        stem = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
        tokens[start].attrs["id"] = anchor = f"{stem}-{seen[stem]}" if seen[stem] else stem
        seen[stem] += 1
        text = " ".join(" ".join(token.content for token in tokens[start:end]).split())
        sections.append(Section(title, int(tokens[start].tag[1]), anchor, text))
    return tuple(sections)
