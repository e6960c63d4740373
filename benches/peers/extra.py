"""EXTRA in numpy, JAX and tvopt, each in several forms, so that the fastest can stand for it."""

from collections.abc import Callable, Iterator
from time import perf_counter
from types import ModuleType, SimpleNamespace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import scipy.sparse
from tvopt import distributed_solvers, networks

from cases import OFFSETS, WEIGHT, Array, Case, Runner

jax.config.update("jax_enable_x64", True)

# A function of the agents' points, one in each row, as numpy or JAX arrays.
Map = Callable[[Any], Any]


def gradients(case: Case, xp: ModuleType) -> Iterator[tuple[str, Map]]:
    """Every agent's gradient at once, for each way to lay the data out."""
    logistic = case.loss == "logistic"
    # With the label folded into its row, the logistic slope needs no target.
    folded = case.features * case.targets[:, :, None] if logistic else case.features
    share, ridge = 1 / case.targets.size, case.ridge / case.agents

    def packed(array: Array, *axes: int) -> Any:  # noqa: ANN401
        return xp.asarray(np.ascontiguousarray(array.transpose(*axes)))

    def slopes(targets: object) -> Map:
        if logistic:
            return lambda margins: -share / (1 + xp.exp(margins))
        return lambda margins: share * (margins - targets)

    by_agent, by_row = slopes(packed(case.targets, 0, 1)), slopes(packed(case.targets, 1, 0))
    rows, columns, last = packed(folded, 0, 1, 2), packed(folded, 0, 2, 1), packed(folded, 2, 1, 0)

    def by_rows(x: Any) -> Any:  # noqa: ANN401
        return (by_agent((rows @ x[:, :, None])[:, :, 0])[:, None, :] @ rows)[:, 0] + ridge * x

    def by_columns(x: Any) -> Any:  # noqa: ANN401
        weights = by_agent((x[:, None, :] @ columns)[:, 0])
        return (columns @ weights[:, :, None])[:, :, 0] + ridge * x

    def agents_last(x: Any) -> Any:  # noqa: ANN401
        weights = by_row(xp.einsum("jri,ji->ri", last, x.T.copy()))
        return xp.einsum("jri,ri->ji", last, weights).T + ridge * x

    def fused_rows(x: Any) -> Any:  # noqa: ANN401
        return (by_agent((rows * x[:, None, :]).sum(2))[:, :, None] * rows).sum(1) + ridge * x

    def fused_last(x: Any) -> Any:  # noqa: ANN401
        return (last * by_row((last * x.T[:, None, :]).sum(0))).sum(1).T + ridge * x

    yield from [("rows", by_rows), ("columns", by_columns), ("agents last", agents_last)]
    if xp is jnp:
        yield from [("fused rows", fused_rows), ("fused, agents last", fused_last)]


def iterate(state: tuple[Any, Any], mix: Map, gradient: Map, step: float) -> tuple[Any, Any]:
    """One iteration. The state is x, and (I + W)/2 x - step g of the iteration before."""
    x, memory = state
    mixed = mix(x)
    descended = mixed - step * gradient(x)
    return x + descended - memory, descended + (x - mixed) / 2


def numpy_forms(case: Case, step: float) -> Iterator[tuple[str, Runner]]:
    def runner(mix: Map, gradient: Map) -> Runner:
        def run(iterations: int) -> tuple[float, Array]:
            zeros = np.zeros((case.agents, case.dimension))
            state, began = (zeros, zeros), perf_counter()
            for _ in range(iterations):
                state = iterate(state, mix, gradient, step)
            return perf_counter() - began, state[0]

        return run

    dense = case.mixing()
    for mixing, matrix in [("dense", dense), ("sparse", scipy.sparse.csr_array(dense))]:
        for layout, gradient in gradients(case, np):
            yield f"{layout}, {mixing} mixing", runner(matrix.__matmul__, gradient)


def jax_forms(case: Case, step: float) -> Iterator[tuple[str, Runner]]:
    def runner(mix: Map, gradient: Map) -> Runner:
        def steps(start: jax.Array, iterations: int) -> Any:  # noqa: ANN401
            return jax.lax.fori_loop(
                0, iterations, lambda _, state: iterate(state, mix, gradient, step), (start, start)
            )[0]

        loop = jax.jit(steps)

        def run(iterations: int) -> tuple[float, Array]:
            start = jnp.zeros((case.agents, case.dimension))
            loop(start, 1).block_until_ready()  # Compiles it, the first time.
            began = perf_counter()
            points = loop(start, iterations).block_until_ready()
            return perf_counter() - began, np.asarray(points)

        return run

    dense, neighbours = jnp.asarray(case.mixing()), jnp.asarray(case.neighbours())
    mixes: list[tuple[str, Map]] = [
        ("gathered", lambda x: WEIGHT * x[neighbours].sum(1)),
        ("rolled", lambda x: WEIGHT * sum(jnp.roll(x, offset, 0) for offset in OFFSETS)),
    ]
    if case.agents <= 100:
        mixes.append(("dense", lambda x: dense @ x))
    for mixing, mix in mixes:
        for layout, gradient in gradients(case, jnp):
            yield f"{layout}, {mixing} mixing", runner(mix, gradient)


def tvopt_forms(case: Case, step: float) -> Iterator[tuple[str, Runner]]:
    """tvopt's own `pg_extra` and network, with a loss that takes all agents at once."""
    weights = case.mixing()
    network = networks.Network((weights > 0) & ~np.eye(case.agents, dtype=bool), weights)

    def runner(gradient: Map) -> Runner:
        domain = SimpleNamespace(shape=(case.dimension, case.agents))
        loss = SimpleNamespace(dom=domain, gradient=lambda x: gradient(x.T.copy()).T)

        def run(iterations: int) -> tuple[float, Array]:
            began = perf_counter()
            points = distributed_solvers.pg_extra(
                {"f": loss, "network": network}, step, num_iter=iterations
            )
            return perf_counter() - began, points.T

        return run

    for layout, gradient in gradients(case, np):
        yield layout, runner(gradient)
