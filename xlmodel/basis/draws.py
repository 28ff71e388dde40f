"""Random numbers that depend on a seed, a stream and a simulation, and on nothing else.

The generator is SplitMix64 (Steele, Lea and Flood, 2014). It starts anywhere at no cost, so each
policy has its own numbers in each simulation, whatever the threads and the other policies.
"""

import numpy as np

from xlmodel.basis.compiled import routine

_STEP = np.uint64(0x9E3779B97F4A7C15)


@routine
def _mix(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@routine
def first_state(seed: int, stream: np.uint64, simulation: int) -> np.uint64:
    return _mix(_mix(stream + _mix(np.uint64(seed) + _STEP)) + np.uint64(simulation) * _STEP)


@routine
def uniform(state: np.uint64) -> tuple[float, np.uint64]:
    """A number strictly between 0 and 1, and the next state."""
    state += _STEP
    return (np.int64(_mix(state) >> np.uint64(12)) + 0.5) * 2.0**-52, state
