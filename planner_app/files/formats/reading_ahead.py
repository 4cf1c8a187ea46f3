"""Parsing the next blocks of a file on other threads while the last is being used."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Block = TypeVar("Block")
Parsed = TypeVar("Parsed")

_MOST_THREADS = 4  # more would only wait for the one that gathers their blocks


def ahead(
    parse: Callable[[Block], Parsed], blocks: Iterable[Block], threads: int
) -> Iterator[tuple[Block, Parsed]]:
    """In the order of the blocks."""
    threads = min(threads, _MOST_THREADS)
    waiting: deque[tuple[Block, Future[Parsed]]] = deque()
    with ThreadPoolExecutor(threads, "reading") as workers:
        for block in blocks:
            waiting.append((block, workers.submit(parse, block)))
            if len(waiting) >= 2 * threads - 1:
                first, parsed = waiting.popleft()
                yield first, parsed.result()
        yield from ((block, parsed.result()) for block, parsed in waiting)
