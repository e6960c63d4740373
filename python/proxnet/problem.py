"""What the agents minimise."""

import os
from collections.abc import Callable
from typing import Any

from . import _native
from ._arguments import Array, count, number
from ._function import Function
from ._tables import tables
from .errors import InputError

# The library's limit, which the check of the gradient must not be the first to pass.
MAX_NUMBERS = 200_000_000


class Problem:
    """A loss on a table, whose rows the agents share out.

    `X` is an array, a sparse matrix, a frame or a file's path, with a row for each sample. `y` has
    the targets, or is the name of a frame's column. `test` holds rows to score, as `(X, y)` or in
    the form of `X`. Other keys are those of `[problem]` in docs/spec.md, such as `loss`, `penalty`,
    `intercept` and `split`. The data are copied, so a later change to them has no effect.
    """

    def __init__(self, X: Any = None, y: Any = None, *, test: Any = None, **keys: Any) -> None:
        self.keys = keys
        self._tables: tuple[_native.Table, _native.Table | None] | None = None
        self._function: Function | None = None
        if X is None or isinstance(X, str | os.PathLike):
            named = {"data": X, "target": y, "test": test}
            keys |= {key: value for key, value in named.items() if value is not None}
        elif "data" in keys:
            raise InputError("give `X` or `data`, but not both")
        else:
            self._tables = tables((X, y), test, keys.pop("target", None), keys.pop("ignore", None))
        # A wrong key is reported here, and not by the first run.
        _native.Request({"problem": keys}, [], _native.Watch(), 0)

    @classmethod
    def from_function(
        cls,
        f: Callable[[Array], tuple[Any, Any]],
        agents: int,
        dimension: int,
        *,
        lower_bound: float | None = None,
        check: bool = True,
        **keys: Any,
    ) -> "Problem":
        """The sum of the agents' own functions.

        `f` maps all agents' points, an `(agents, dimension)` array, to their values `(agents,)` and
        their gradients `(agents, dimension)`. Unless `check` is false, each run first compares the
        gradients with differences of the values. L is estimated unless the key `lipschitz` gives
        it. `penalty` and `constraint` apply as to a table. No value falls below `lower_bound`.
        """
        if not callable(f):
            raise InputError(f"`f` must be a function, but is a {type(f).__name__}")
        if "loss" in keys:
            raise InputError("the function takes the place of `loss`")
        problem = cls(loss="quadratic", **keys)
        shape = count(agents, "agents"), count(dimension, "dimension")
        count(shape[0] * shape[1], "agents * dimension", most=MAX_NUMBERS)
        bound = None if lower_bound is None else number(lower_bound, "lower_bound")
        problem._function = Function(f, shape, bound, check)
        return problem

    def __repr__(self) -> str:
        keys = [f"{key}={value!r:.60}" for key, value in self.keys.items()]
        if self._function:
            agents, dimension = self._function.shape
            shown = [f"{agents=}", f"{dimension=}", *keys[1:]]
            return f"Problem.from_function({', '.join(shown)})"
        return f"Problem({', '.join(keys)})"

    def _least_network(self) -> dict[str, Any]:
        """One machine, or if the problem has its own agents, all of them linked."""
        if self._tables or isinstance(self.keys.get("data"), str | os.PathLike):
            return {"agents": 1}
        return {"topology": "complete"}

    def _attach(self, request: _native.Request, start: Any) -> None:
        if self._tables:
            request.use_table(*self._tables)
        if function := self._function:
            if function.is_checked:
                function.check(start)
            request.use_function(function, function.shape, function.lower_bound)
