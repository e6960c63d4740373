"""A tuned comparison in JAX: every step and trial of a method runs at once, under vmap and scan."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from cases import Array, Case

jax.config.update("jax_enable_x64", True)

METHODS = ("extra", "nids", "exact-diffusion", "diging", "aug-dgm")
STEPS, TRIALS = 16, 5
# Both sides get this many iterations for a run, and test the gap once in ten.
BUDGET, INTERVAL = 400, 10
TARGET = 1e-6

Map = Callable[[Any], Any]
State = tuple[Any, ...]


def recursion(name: str, mix: Map, gradient: Map, step: Any) -> tuple[Map, Map]:  # noqa: ANN401
    """From the start to the first state, and from a state to the next. Each begins with x."""

    def extra(state: State) -> State:
        x, memory = state
        mixed = mix(x)
        descended = mixed - step * gradient(x)
        return x + descended - memory, descended + (x - mixed) / 2

    def diffusion(state: State) -> State:
        x, earlier = state
        descended = x - step * gradient(x)
        corrected = x + descended - earlier
        return (corrected + mix(corrected)) / 2, descended

    def nids_start(x: Any) -> State:  # noqa: ANN401
        descended = x - step * gradient(x)
        return descended, descended

    def tracking(state: State) -> State:
        x, tracker, old = state
        x = mix(x) - step * tracker if name == "diging" else mix(x - step * tracker)
        new = gradient(x)
        return x, mix(tracker) + new - old if name == "diging" else mix(tracker + new - old), new

    if name in ("diging", "aug-dgm"):
        return (lambda x: (x, *[gradient(x)] * 2)), tracking
    return nids_start if name == "nids" else lambda x: (
        x,
        x,
    ), extra if name == "extra" else diffusion


class Comparison:
    """Finds each method's best step, by the mean iterations to the target over the trials."""

    def __init__(self, case: Case) -> None:
        rows = jnp.asarray(case.features * case.targets[:, :, None])
        share, ridge = 1 / case.targets.size, case.ridge / case.agents
        mixing = jnp.asarray(case.mixing())

        def gradient(x: Any) -> Any:  # noqa: ANN401
            slopes = -share / (1 + jnp.exp(jnp.einsum("irj,ij->ir", rows, x)))
            return jnp.einsum("irj,ir->ij", rows, slopes) + ridge * x

        def gap(x: Any) -> Any:  # noqa: ANN401
            mean = jnp.broadcast_to(x.mean(0), x.shape)
            spread = jnp.linalg.norm(x - mean, axis=1).max()
            return jnp.maximum(jnp.linalg.norm(gradient(mean).sum(0)), spread)

        def run(name: str, step: Any, start: Any) -> Any:  # noqa: ANN401
            begin, advance = recursion(name, mixing.__matmul__, gradient, step)

            def interval(state: State, _: None) -> tuple[State, Any]:
                state = jax.lax.fori_loop(0, INTERVAL, lambda _, state: advance(state), state)
                return state, gap(state[0])

            state, gaps = jax.lax.scan(interval, begin(start), length=BUDGET // INTERVAL)
            return state[0].mean(0), gaps

        def grid(name: str) -> Any:  # noqa: ANN401
            trials = jax.vmap(lambda step, start: run(name, step, start), (None, 0))
            return jax.jit(jax.vmap(trials, (0, None))).lower(self.steps, self.starts).compile()

        self.steps = jnp.asarray(case.extra_step() * 2 ** (np.arange(STEPS) / 3 - 3))
        rng = np.random.default_rng(1)
        self.starts = jnp.asarray(rng.standard_normal((TRIALS, case.agents, case.dimension)))
        self.grids = {name: grid(name) for name in METHODS}

    def run(self) -> tuple[float, dict[str, tuple[float, Array]]]:
        """The seconds, and for each method the iterations and the answer of its best step."""
        began, best = perf_counter(), {}
        for name, grid in self.grids.items():
            answers, gaps = map(np.asarray, grid(self.steps, self.starts))
            reached = gaps <= TARGET
            needed = np.where(reached[:, :, -1], INTERVAL * (reached.argmax(2) + 1), np.inf).mean(1)
            best[name] = float(needed.min()), answers[needed.argmin(), 0]
        return perf_counter() - began, best
