"""Everything random about a run starts here, from its seed and nothing else."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

ENVIRONMENT, LEARNER, SHUFFLE, REDRAW = range(4)


def _sequence(seed: int, *stream: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=stream)


def keys(seeds: Sequence[int], *stream: int) -> NDArray[np.int64]:
    """Each seed's key for the counter-based generator."""
    words = [_sequence(seed, *stream).generate_state(1, np.uint64)[0] for seed in seeds]
    return np.array(words).view(np.int64)


def generator(seed: int, *stream: int) -> np.random.Generator:
    """The `rng` of a plug-in."""
    return np.random.default_rng(_sequence(seed, *stream))


def shuffles(seeds: Sequence[int], arms: int) -> NDArray[np.int64]:
    """For each seed, the config's arm behind each of the learner's arms."""
    words = [_sequence(seed, SHUFFLE).generate_state(arms, np.uint64) for seed in seeds]
    return np.argsort(words, axis=1, kind="stable")
