"""The problems that proxnet and its peers both solve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Takes a number of iterations, and gives their seconds and the point or points that they reach.
Runner = Callable[[int], tuple[float, Array]]

# Each agent has two neighbours on either side, so every Metropolis weight is 1/5.
OFFSETS = (-2, -1, 0, 1, 2)
WEIGHT = 1 / len(OFFSETS)


@dataclass(frozen=True)
class Case:
    """The mean loss over all rows, plus `ridge` |x|^2 / 2."""

    loss: str
    features: Array  # agents x rows x features
    targets: Array  # agents x rows
    ridge: float

    @classmethod
    def draw(cls, loss: str, shape: tuple[int, int, int], ridge: float) -> "Case":
        rng = np.random.default_rng(1)
        features = rng.standard_normal(shape)
        truth = rng.standard_normal(shape[2]) / np.sqrt(shape[2])
        targets = features @ truth + rng.standard_normal(shape[:2])
        return cls(loss, features, np.sign(targets) if loss == "logistic" else targets, ridge)

    @property
    def agents(self) -> int:
        return int(self.features.shape[0])

    @property
    def dimension(self) -> int:
        return int(self.features.shape[2])

    def __str__(self) -> str:
        return f"{self.loss}, {' × '.join(map(str, self.features.shape))}"

    def extra_step(self) -> float:
        """1 / (2 max L_i), at which EXTRA is stable."""
        curvature = 0.25 if self.loss == "logistic" else 1.0
        largest = np.linalg.norm(self.features, ord=2, axis=(1, 2)).max() ** 2
        return float(0.5 / (curvature * largest / self.targets.size + self.ridge / self.agents))

    def neighbours(self) -> NDArray[np.int64]:
        """Row i lists the agents that agent i mixes, itself included."""
        return np.array([[(i + k) % self.agents for k in OFFSETS] for i in range(self.agents)])

    def mixing(self) -> Array:
        matrix = np.zeros((self.agents, self.agents))
        np.put_along_axis(matrix, self.neighbours(), WEIGHT, axis=1)
        return matrix
