"""SplitMix64 (Steele, Lea and Flood, 2014), with its state in an array of one number."""

import numpy as np
from numpy.typing import NDArray

from sopcore.colony.jit import inline

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)


def seeded(seed: int) -> NDArray[np.uint64]:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inline
def uniform(random: NDArray[np.uint64]) -> float:
    """A number in [0, 1)."""
    z = random[0] + _GAMMA
    random[0] = z
    z = (z ^ (z >> np.uint64(30))) * _MIX_1
    z = (z ^ (z >> np.uint64(27))) * _MIX_2
    z ^= z >> np.uint64(31)
    return float(np.int64(z >> np.uint64(11))) * 2.0**-53
