"""Numba kernels: free of the GIL, cached on disk, stoppable, and run on plain threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import intrinsic, register_jitable

from .kernel_cache import KernelCache, aim_at_shipped_kernels

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# A literal or a narrower number passed to a kernel would compile a second copy of it.
as_index: Any = np.int64

aim_at_shipped_kernels()


def _compiled(function: F, **options: Any) -> F:
    dispatcher = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def kernel(function: F) -> F:
    """A kernel allocates nothing: its caller hands it every array. Without reference counting it
    compiles faster, and passing arrays between kernels is nearly free."""
    return _compiled(function)


def summing_kernel(function: F) -> F:
    """A kernel whose sums may be added up in any order, so that they use vector instructions."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def inner_kernel(function: F) -> F:
    """A kernel that only other kernels call. It is merged into its caller and gets no entry
    point for Python, so passing it many arrays costs no time to compile or to run."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def inline_kernel(function: F) -> F:
    """For small helpers of an inner loop, where passing arrays would cost more than the work."""
    return _compiled(function, inline="always")


@intrinsic
def _atomic_first(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 1)

    return numba.uint8(array), generate


@inner_kernel
def stopped(flag: Any) -> bool:
    """Whether `Control.flag` is set. A plain read would be hoisted out of the caller's loop."""
    return _atomic_first(flag) != 0


def in_threads(work: Callable[[T], R], items: Iterable[T], threads: int) -> list[R]:
    """`work` applied to every item, with results in the items' order."""
    if threads <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
