"""The search for a small problem on which a lemma of your own fails."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _native
from ._arguments import Array, count, floats, number
from ._waiting import wait_for
from .algorithms import Algorithm, algorithm_of
from .errors import InputError
from .results import Record, Result, Table, parsed
from .study import Named


class Case:
    """One small problem: smooth, perhaps nonconvex f_i whose sum is bounded below, on a graph.

    `lipschitz` is L and `W` the mixing matrix. `parameters` are those with which the method ran.
    """

    def __init__(self, native: _native.Case) -> None:
        self._native = native
        self.dimension, self.lipschitz, mixing = native.describe()
        self.W: Array = np.array(mixing)
        self.agents, self.parameters = len(mixing), Record()

    def values(self, x: Any) -> Array:
        """f_i at row i of `x`, whose last two axes are the agents and the variables."""
        return self._evaluate(x)[..., 0]

    def gradients(self, x: Any) -> Array:
        """The gradient of f_i at row i of `x`."""
        return self._evaluate(x)[..., 1:]

    def objective(self, point: Any) -> Array:
        """The sum of the f_i at one point, or at each of several."""
        rows = np.repeat(np.atleast_1d(floats(point, "`point`"))[..., None, :], self.agents, -2)
        return np.asarray(self.values(rows).sum(axis=-1))

    def _evaluate(self, x: Any) -> Array:
        points, shape = np.ascontiguousarray(floats(x, "`x`")), (self.agents, self.dimension)
        if points.shape[-2:] != shape:
            raise InputError(f"the shape must end in {shape}, but is {points.shape}")
        results = np.frombuffer(self._native.evaluate(points))
        return results.reshape(*points.shape[:-1], self.dimension + 1)

    def _run(self, algorithm: Algorithm, iterations: int) -> Array:
        entry = {key: it(self) if callable(it) else it for key, it in algorithm._entry().items()}
        spec = {"problem": {"lipschitz": 1.0}, "algorithms": [entry]}
        points, parameters = self._native.run(spec, algorithm._definitions(), iterations)
        self.parameters = parsed(parameters)
        return np.frombuffer(points).reshape(-1, self.agents, self.dimension)


class Verdict(Result):
    """What a search found. `holds` says that no instance refuted the lemma, which is no proof.

    `counterexample` has the `instance`, the `part`, the `iteration`, both sides, the `case` and the
    `iterates`, or is None. `tightest_ratio` is the largest left / right that was seen.
    """

    holds: bool
    counterexample: Record | None

    def _tables(self) -> list[Table]:
        if not (found := self.counterexample):
            rows = [["holds on", "comparisons", "tightest ratio"]]
            cells = [f"{self.cases} cases", str(self.comparisons), str(self.tightest_ratio)]
            return [("A search that finds nothing is evidence, and not a proof.", [*rows, cells])]
        shown = {"fails": found.part, "at entry": found.iteration, "left": found.left}
        shown |= {"right": found.right, **found.case.parameters}
        return [(json.dumps(found.instance), [list(shown), [str(it) for it in shown.values()]])]


def search(
    lemma: Callable[[Array, Case], Any],
    algorithm: Named,
    *,
    iterations: int = 10,
    cases: int = 200,
    seed: int = 1,
    rounding: float = 1e-10,
    **parameters: Any,
) -> Verdict:
    """Seeks a small problem on which `lemma(x, case)` fails, and shrinks any that it finds.

    `x[r]` has the agents' points after r iterations. The lemma returns `(left, right)`, which claims
    that left <= right in every entry, or a dictionary of such pairs, or a truth value. The search
    climbs left / right, so keep `right` positive. It returns None where its hypotheses fail. A
    parameter may be a function of the case, as in `step=lambda case: 0.1 / case.lipschitz`.
    An excess within `rounding` times (1 + the size of the sides) is no failure.
    """
    if not callable(lemma):
        raise InputError(f"`lemma` must be a function, but is a {type(lemma).__name__}")
    method, steps = algorithm_of(algorithm).using(**parameters), count(iterations, "iterations")
    error = number(rounding, "rounding", 0)
    cases, seed = count(cases, "cases"), count(seed, "seed", 0, 2**63)

    def compare(native: _native.Case) -> list[tuple[int, str, float, float, float]]:
        case = Case(native)
        with np.errstate(all="ignore"):
            parts = _parts(lemma(case._run(method, steps), case))
        return [
            (index[0], part, left, right, error * (1 + abs(left) + abs(right)))
            for part, sides in parts.items()
            for index in np.ndindex(sides.shape[1:])
            for left, right in [sides[:, *index].tolist()]
        ]

    watch = _native.Watch()
    report = wait_for(lambda: parsed(_native.search(watch, compare, cases, seed)), watch)
    if not report.comparisons and not report.get("counterexample"):
        raise InputError("the lemma made no comparison on any case: does it return its two sides?")
    if found := report.get("counterexample"):
        found["case"] = Case(_native.Case(json.dumps(found.instance)))
        found["iterates"] = found.case._run(method, steps)
    kept = {key: report.get(key) for key in ("cases", "comparisons", "tightest_ratio")}
    return Verdict(Record(kept, holds=not found, counterexample=found))


def _parts(stated: Any) -> dict[str, Array]:
    """Each part's two sides, along the first axis."""
    parts = {}
    for name, part in (stated if isinstance(stated, dict) else {"the lemma": stated}).items():
        if part is None:
            continue
        if not isinstance(part, tuple) or len(part) != 2:
            if np.asarray(part).dtype != bool:
                raise InputError("a lemma returns a pair (left, right), or truth values")
            part = ~np.asarray(part), 0
        left, right = (np.atleast_1d(floats(side, "a side of the lemma")) for side in part)
        try:
            parts[str(name)] = np.stack(np.broadcast_arrays(left, right))
        except ValueError:
            raise InputError(f"the sides have the shapes {left.shape} and {right.shape}") from None
    return parts
