"""Algorithms: built in, typed as equations, or written as generators."""

import copy
import inspect
import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, overload

import numpy as np

from . import _native
from ._arguments import Array, floats, of_type, shaped
from .errors import InputError

Generator: TypeAlias = Callable[..., Iterator[Any]]

# The library takes these keys, so they never reach a generator.
BATCH_KEYS = ("batch", "batches")
RESERVED = ("name", "label", "latex", "tuning", "compress", "start", "update", *BATCH_KEYS)


class Net:
    """What a method of your own may do. Every argument has a row for each agent."""

    def __init__(self, native: _native.Net) -> None:
        self._native = native
        self.agents, self.dimension = native.shape

    def gradient(self, x: Any) -> Array:
        """Each agent's gradient at its row of `x`. With the key `batch` it is an estimate."""
        shape = self._native.shape
        return _array(self._native.gradient(shaped(x, shape, "the argument of `gradient`")), shape)

    def prox(self, x: Any, step: Any) -> Array:
        """Each agent's proximal point. `step` is a number, or has one for each agent."""
        steps, shape = floats(step, "the step of `prox`").ravel(), self._native.shape
        if steps.size not in (1, self.agents) or (steps < 0).any():
            raise InputError("the step of `prox` must be at least 0, and one for all or for each")
        each = np.broadcast_to(steps, self.agents).tolist()
        return _array(self._native.prox(shaped(x, shape, "the argument of `prox`"), each), shape)

    @overload
    def mix(self, x: Any, /) -> Array: ...
    @overload
    def mix(self, x: Any, y: Any, /, *more: Any) -> tuple[Array, ...]: ...
    def mix(self, *sent: Any) -> Array | tuple[Array, ...]:
        """W x. Each call is one round, so `mix(x, y)` gives both products for the cost of one."""
        return self._exchange(sent, True)

    @overload
    def laplacian(self, x: Any, /) -> Array: ...
    @overload
    def laplacian(self, x: Any, y: Any, /, *more: Any) -> tuple[Array, ...]: ...
    def laplacian(self, *sent: Any) -> Array | tuple[Array, ...]:
        """The same with the graph's Laplacian in place of W."""
        return self._exchange(sent, False)

    @property
    def degrees(self) -> Array:
        """The number of each agent's neighbours, as a column."""
        return np.array(self._native.degrees(), np.float64)[:, None]

    @property
    def lipschitz(self) -> float:
        """The largest of the agents' Lipschitz constants."""
        return self._native.lipschitz()

    def _exchange(self, sent: Sequence[Any], mixes: bool) -> Array | tuple[Array, ...]:
        arrays = [floats(part, "a message") for part in sent]
        if not arrays or any(array.shape[:1] != (self.agents,) for array in arrays):
            shapes = [array.shape for array in arrays]
            raise InputError(f"a message must have {self.agents} rows, but the shapes are {shapes}")
        rows = [array.reshape(self.agents, -1) for array in arrays]
        mail = np.ascontiguousarray(np.concatenate(rows, axis=1))
        received = _array(self._native.exchange(mail, mixes), mail.shape)
        if len(arrays) == 1:
            return received.reshape(arrays[0].shape)
        parts = np.split(received, np.cumsum([row.shape[1] for row in rows[:-1]]), axis=1)
        return tuple(part.reshape(it.shape) for part, it in zip(parts, arrays, strict=True))


def _array(data: bytearray, shape: tuple[int, ...]) -> Array:
    return np.frombuffer(data).reshape(shape)


class Algorithm:
    """An entry of `[[algorithms]]` in docs/spec.md: a name, with parameters, `label` or `latex`."""

    def __init__(self, name: str, **keys: Any) -> None:
        self.name, self.keys = of_type(name, str, "name"), keys
        self._method: _Method | None = None

    def using(self, **keys: Any) -> "Algorithm":
        """A copy with these keys too."""
        changed = copy.copy(self)
        changed.keys = self.keys | keys
        return changed

    def __repr__(self) -> str:
        keys = "".join(f", {key}={value!r}" for key, value in self.keys.items())
        return f"Algorithm({self.name!r}{keys})"

    def _entry(self, is_tuned: bool = False) -> dict[str, Any]:
        defaults = self._method.defaults if self._method and not is_tuned else {}
        return defaults | self.keys | {"name": self.name}

    def _definitions(self) -> "list[_native._Definition]":
        if not (own := self._method):
            return []
        if missing := [key for key in own.required if self.keys.get(key) is None]:
            raise InputError(f"{self.name}: give `{missing[0]}` a value, or name it in `tune`")
        return [(self.name, [*own.keys, *BATCH_KEYS], own.tuned, own.larger_is_safer, own.begin)]


def algorithm_of(given: Any) -> Algorithm:
    """`given`, which may also be a name or a dictionary of keys."""
    if isinstance(given, Algorithm):
        return given
    if isinstance(given, str):
        return Algorithm(given)
    if isinstance(given, dict):
        keys = {str(key): value for key, value in given.items()}
        return Algorithm(keys.pop("name", None), **keys)
    advice = "put @proxnet.method above it" if callable(given) else "give a name or an Algorithm"
    raise InputError(f"a {type(given).__name__} is not an algorithm: {advice}")


def equations(update: str, *, start: str = "", name: str = "typed", **keys: Any) -> Algorithm:
    """A method in the language of docs/equations.md, which `prove` takes too."""
    return Algorithm(name, start=start, update=update, **keys)


class _Method:
    """A generator function, with what its signature says."""

    def __init__(self, function: Generator, tune: Any, larger_is_safer: bool) -> None:
        if not callable(function) or len(inspect.signature(function).parameters) < 2:
            raise InputError("a method is a generator function of `x`, `net` and its parameters")
        parameters = list(inspect.signature(function).parameters.values())[2:]
        named = {it.name: it for it in parameters if it.kind != it.VAR_KEYWORD}
        self.function, self.keys, self.larger_is_safer = function, list(named), larger_is_safer
        if tune is None:
            tune = ["step"] if "step" in named else []
        self.tuned = [tune] if isinstance(tune, str) else list(tune)
        if any(key not in named for key in self.tuned):
            raise InputError(f"`tune` is {tune!r}, but the method's parameters are {self.keys}")
        if clash := [key for key in named if key in RESERVED]:
            raise InputError(f"`{clash[0]}` is a key of its own, so the parameter needs a new name")
        defaults = {key: it.default for key, it in named.items() if it.default is not it.empty}
        self.defaults = {key: defaults[key] for key in self.tuned if key in defaults}
        self.required = [key for key in named if key not in defaults and key not in self.tuned]

    def begin(self, net: _native.Net, start: bytearray, keys: str) -> Iterator[Array]:
        given = {key: value for key, value in json.loads(keys).items() if key in self.keys}
        points = self.function(_array(start, net.shape), Net(net), **given)
        if not isinstance(points, Iterator):
            raise InputError("a method must `yield` the agents' points after each iteration")
        while True:
            # Tuning tries steps that overflow, and the library reports a run that does.
            with np.errstate(all="ignore"):
                x = next(points, points)
            if x is points:
                raise InputError("the method ended, but must yield for as long as it is asked")
            yield shaped(x, net.shape, "what a method yields")


@overload
def method(function: Generator, /) -> Algorithm: ...
@overload
def method(
    *,
    tune: str | Sequence[str] | None = None,
    larger_is_safer: bool = False,
    name: str | None = None,
    **keys: Any,
) -> Callable[[Generator], Algorithm]: ...
def method(
    function: Generator | None = None,
    /,
    *,
    tune: str | Sequence[str] | None = None,
    larger_is_safer: bool = False,
    name: str | None = None,
    **keys: Any,
) -> Algorithm | Callable[[Generator], Algorithm]:
    """Makes an algorithm of a generator `function(x, net, **parameters)`.

    `x` has the starting points and `net` is a `Net`. The function yields the agents' points after
    each iteration. `tune` names one or two parameters to choose, by default `step`. The first is
    a step, or with `larger_is_safer` a penalty. Other keys are those of `Algorithm`.
    """

    def decorate(function: Generator) -> Algorithm:
        algorithm = Algorithm(name or str(getattr(function, "__name__", "method")), **keys)
        algorithm._method = _Method(function, tune, bool(larger_is_safer))
        return algorithm

    return decorate if function is None else decorate(function)
