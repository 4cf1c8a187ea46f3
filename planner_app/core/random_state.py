"""Random numbers and hashes for kernels. NumPy's generators take far longer to compile.

The arithmetic is unsigned, since the compiler assumes that a signed number never overflows.
"""

import numpy as np

from .kernels import as_index, inner_kernel


def new_random_state(seed: int) -> np.ndarray:
    return np.random.default_rng(seed).integers(2**63, size=1)


@inner_kernel
def below(rng: np.ndarray, limit: int) -> int:
    """From 0 to `limit` - 1, by the high bits of Knuth's 64-bit congruential generator."""
    state = np.uint64(rng[0]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    rng[0] = state
    return as_index(state >> np.uint64(33)) * limit >> 31


@inner_kernel
def mixed(code: np.uint64, number: int) -> np.uint64:
    """A hash of the two, whose high bits are the best."""
    code = (code ^ np.uint64(number)) * np.uint64(0x2545F4914F6CDD1D)
    return (code ^ (code >> np.uint64(31))) * np.uint64(0x369DEA0F31A53F85)


@inner_kernel
def fraction(rng: np.ndarray) -> float:
    """Strictly between 0 and 1, so that it has a logarithm."""
    return (below(rng, 2**31) + 0.5) / 2**31
