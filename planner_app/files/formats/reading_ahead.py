"""Unpacking or parsing the next block of a file while the last is being used."""

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

_DEPTH = 3


def ahead(blocks: Iterator[T], threads: int = 2) -> Generator[T, None, None]:
    """The same blocks, none of which may be None, made on a second thread if there is one."""
    if threads < 2:
        yield from blocks
        return
    with ThreadPoolExecutor(1, "reading") as worker:
        waiting = deque(worker.submit(next, blocks, None) for _ in range(_DEPTH))
        while (block := waiting.popleft().result()) is not None:
            waiting.append(worker.submit(next, blocks, None))
            yield block
