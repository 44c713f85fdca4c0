"""The work that every peer does: holling2 in single precision, at one point or over 16 x 16 noise intensities."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

A, B, ALPHA, BETA, K, E = (np.float32(value) for value in (1, 0.5, 1, 0.5, 0.8, 0.4))
STEP = np.float32(0.01)
STEPS = 1000
LOG_THRESHOLD = np.float32(np.log(1e-6))


@dataclass(frozen=True)
class Shape:
    name: str
    values: tuple[float, ...]  # of each noise intensity
    paths: int

    def intensities(self) -> tuple[Floats, Floats]:
        """sigma1 and sigma2 at each point, with sigma2 fastest."""
        values = np.array(self.values, dtype=np.float32)
        return np.repeat(values, len(values)), np.tile(values, len(values))

    def path_steps(self) -> int:
        return len(self.values) ** 2 * self.paths * STEPS


SHAPES = (Shape("point", (0.3,), 8192), Shape("16 x 16", tuple(np.linspace(0.05, 0.5, 16)), 128))

# Takes a seed, and returns each path's time average of x: [point][path].
Run = Callable[[int], Floats]
