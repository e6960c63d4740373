"""The user's own objective."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arguments import Array, floats, shaped
from .errors import GradientError, InputError

# Of central differences, relative to the points. One of them suits single precision, one double.
STEPS = (1e-4, 1e-2, 1e-3, 1e-6, 1e-1, 1e-8)
# The relative difference above which a gradient counts as wrong.
TOLERANCE = 2e-3


@dataclass(frozen=True)
class Function:
    """A function of all agents' points, with its results checked."""

    function: Callable[[Array], tuple[Any, Any]]
    shape: tuple[int, int]
    lower_bound: float | None
    is_checked: bool

    def __call__(self, points: bytearray) -> tuple[Array, Array]:
        return self.at(np.frombuffer(points).reshape(self.shape))

    def at(self, points: Array) -> tuple[Array, Array]:
        # Tuning tries steps that overflow, and the library reports a run that does.
        with np.errstate(all="ignore"):
            pair = self.function(points)
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError("the function must return a pair: the values and the gradients")
        values = shaped(pair[0], self.shape[:1], "the function's values")
        return values, shaped(pair[1], self.shape, "the function's gradients")

    def check(self, start: Any) -> None:
        """Compares each agent's gradient with differences of its values, near `start`."""
        # With a usual seed, the points could be the user's own random data.
        random = np.random.default_rng(list(b"gradient check"))
        centre = np.zeros(self.shape)
        if start is not None and not isinstance(start, str):
            given = floats(start, "`start`")
            # The library explains a start of any other shape.
            centre += given if given.shape in (self.shape, self.shape[1:]) else 0
        scale = np.where(centre.any(), 0.1 * np.abs(centre).mean(), 1.0)
        for _ in range(2):
            points = centre + scale * random.standard_normal(self.shape)
            direction = random.standard_normal(self.shape)
            self.check_along(points, scale * direction / np.sqrt(self.shape[1]))

    def check_along(self, points: Array, direction: Array) -> None:
        # The function may write its next results over these.
        values, gradients = (result.copy() for result in self.at(points.copy()))
        is_open = np.isfinite(values) & np.isfinite(gradients).all(axis=1)
        if not is_open.any():
            raise InputError(
                "the function is not finite near the start; give a `start` inside its domain"
            )
        # Values that single precision holds exactly were computed in it.
        with np.errstate(all="ignore"):
            kind = np.float32 if (values == values.astype(np.float32)).all() else np.float64
            slopes = (gradients * direction).sum(axis=1)
            sizes = np.linalg.norm(gradients * direction, axis=1)
            differences = []
            for step in STEPS:
                ahead, behind = (self.at(points + s * direction)[0].copy() for s in (step, -step))
                differences.append((ahead - behind) / (2 * step))
                # The slope's change over the step sets the scale at a stationary point.
                bend = np.abs(ahead + behind - 2 * values) / step
                allowed = TOLERANCE * (sizes + np.abs(slopes) + bend)
                rounding = 4 * float(np.finfo(kind).eps) * np.abs(values) / step
                # A step that is lost in rounding shows nothing, unless even the longest is.
                counts = (rounding <= 10 * allowed) | (step == max(STEPS))
                is_open &= ~(counts & (np.abs(differences[-1] - slopes) <= allowed + rounding))
                if not is_open.any():
                    return
        agent = int(is_open.argmax())
        raise GradientError(
            f"the gradient of agent {agent} is wrong: along a random direction it gives the slope"
            f" {slopes[agent]:.6g}, but the values give {differences[2][agent]:.6g}. Row i of each"
            " result must depend on row i of the points alone. If the gradients are noisy on"
            " purpose, give check=False"
        )
