"""Random numbers for kernels, which compile in a fraction of the time that NumPy's take."""

import numpy as np

from .kernels import inner_kernel


def new_dice(seed: int) -> np.ndarray:
    return np.random.default_rng(seed).integers(2**63, size=1)


@inner_kernel
def below(dice: np.ndarray, limit: int) -> int:
    """From 0 to `limit` - 1, by the high bits of Knuth's 64-bit congruential generator."""
    dice[0] = dice[0] * 6364136223846793005 + 1442695040888963407
    return ((dice[0] >> 33) & 0x7FFFFFFF) * limit >> 31


@inner_kernel
def fraction(dice: np.ndarray) -> float:
    """Strictly between 0 and 1, so that it has a logarithm."""
    return (below(dice, 2**31) + 0.5) / 2**31
