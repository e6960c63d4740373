"""Solving, comparing and proving."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar, overload

from . import _native
from ._arguments import Path, count, figure_options, of_type, path
from ._waiting import wait_for
from .algorithms import Algorithm, algorithm_of
from .errors import Error, InputError, RunWarning
from .network import Network
from .problem import Problem
from .results import Comparison, Fit, Proof, Result, Sweep

Named: TypeAlias = str | Algorithm | dict[str, Any]
R = TypeVar("R", bound=Result)

RUN_KEYS = ("iterations", "tolerance", "criterion", "time_limit", "record_every", "start")


def solve(
    problem: Problem,
    network: Network | None = None,
    algorithm: Named | None = None,
    *,
    links: dict[str, Any] | None = None,
    seed: int | None = None,
    certify: bool = False,
    out: Path | None = None,
    figures: str = "svg",
    checkpoint: Path | None = None,
    resume: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Fit:
    """Runs one algorithm, by default one that suits the problem, and by default on one machine.

    `keys` are those of `[run]`, such as `iterations`, `tolerance` and `start`, and the algorithm's
    parameters, such as `step`. `links` overrides the network's. The other arguments are the
    options of `proxnet solve`. Progress is shown in a terminal and a notebook, unless `progress`
    says otherwise.
    """
    run = {key: keys.pop(key) for key in RUN_KEYS if key in keys}
    if keys and algorithm is None:
        raise InputError(f"`{next(iter(keys))}` is not a key of the run, and no algorithm is named")
    listed = [] if algorithm is None else [algorithm_of(algorithm).using(**keys)]
    files = _folder(out, "out"), figure_options(figures, None)[0]
    state = _folder(checkpoint, "checkpoint"), bool(resume)
    study = _Study(problem, network, listed, {"seed": seed, "run": run, "links": links}, threads)
    return study.run(lambda it: it.solve(bool(certify), *files, *state), Fit._of, progress)


@overload
def compare(
    problem: Problem,
    network: Network | None,
    algorithms: Iterable[Named],
    *,
    sweep: None = None,
    **options: Any,
) -> Comparison: ...
@overload
def compare(
    problem: Problem,
    network: Network | None,
    algorithms: Iterable[Named],
    *,
    sweep: Mapping[str, Iterable[Any]],
    **options: Any,
) -> Sweep: ...
def compare(
    problem: Problem,
    network: Network | None,
    algorithms: Iterable[Named],
    *,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    trials: int | None = None,
    tune: int | None = None,
    tune_passes: int | None = None,
    accuracies: Sequence[float] | None = None,
    links: dict[str, Any] | None = None,
    seed: int | None = None,
    out: Path | None = None,
    figures: str = "svg",
    width: float | None = None,
    resume: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **run: Any,
) -> Comparison | Sweep:
    """Runs several algorithms on the same trials, after `tune` runs each to choose their steps.

    `sweep` maps dotted keys, such as `"network.agents"`, to the values to try. With `out` its cells
    are saved as they finish, and the same call goes on from them. proxnet cannot see a change to
    your own function or generator, so then that also needs `resume=True`. `run` has the keys of
    `[run]`, and the other arguments are the options of `proxnet compare`.
    """
    if isinstance(algorithms, str | dict) or not isinstance(algorithms, Iterable):
        raise InputError('`algorithms` must be a list, such as ["extra", "diging"]')
    options = {"trials": trials, "tune": tune, "tune_passes": tune_passes, "accuracies": accuracies}
    keys = {"seed": seed, "run": run, "compare": options, "links": links}
    if sweep is not None and not (isinstance(sweep, Mapping) and sweep):
        raise InputError('`sweep` must map keys to values, as in {"network.agents": [4, 8]}')
    if sweep:
        keys["sweep"] = {
            key: list(it) if isinstance(it, range) else it for key, it in sweep.items()
        }
    files = _folder(out, "out"), *figure_options(figures, width)
    study = _Study(problem, network, [algorithm_of(it) for it in algorithms], keys, threads)
    kind: Callable[[_native.Answer], Comparison | Sweep] = Sweep if sweep else Comparison
    return study.run(lambda it: it.compare(*files, bool(resume)), kind, progress)


def prove(
    algorithm: Named,
    network: Network,
    problem: Problem | None = None,
    *,
    lipschitz: float | None = None,
    weak_convexity: float | None = None,
    seed: int | None = None,
    **parameters: Any,
) -> Proof:
    """Finds the boldest parameter for which a method provably descends, or proves a given one.

    The proof covers every set of functions whose curvature lies from -`weak_convexity` to
    `lipschitz`. A `problem` gives both numbers. By default they are equal.
    """
    bounds = {"lipschitz": lipschitz, "weak_convexity": weak_convexity}
    bounds = {key: bound for key, bound in bounds.items() if bound is not None}
    if problem is None and lipschitz is None:
        raise InputError("give `lipschitz`, or a problem")
    if problem is not None and bounds:
        raise InputError("give a problem or the bounds on curvature, but not both")
    problem = Problem(**bounds) if problem is None else problem
    listed = [algorithm_of(algorithm).using(**parameters)]
    study = _Study(problem, of_type(network, Network, "network"), listed, {"seed": seed}, None)
    return study.run(_native.Request.prove, Proof, None)


def _folder(given: Path | None, what: str) -> str | None:
    return None if given is None else path(given, what)


class _Study:
    """One request to the library."""

    def __init__(
        self,
        problem: Problem,
        network: Network | None,
        algorithms: list[Algorithm],
        keys: dict[str, Any],
        threads: int | None,
    ) -> None:
        of_type(problem, Problem, "problem")
        if network is None:
            network = Network(**problem._least_network())
        of_type(network, Network, "network")
        for first in algorithms:
            if any(it.name == first.name and it._method is not first._method for it in algorithms):
                raise InputError(f"two different methods are called {first.name!r}; rename one")
        methods = [own for algorithm in algorithms for own in algorithm._definitions()]
        is_tuned = keys.get("compare", {}).get("tune") is not None
        spec = keys | {"problem": problem.keys, "network": network.keys}
        spec["links"] = keys.get("links") or network.links
        spec["algorithms"] = [algorithm._entry(is_tuned) for algorithm in algorithms]
        # Threads that run Python would only wait for each other.
        usual = 1 if problem._function or methods and "sweep" in keys else 0
        threads = usual if threads is None else count(threads, "threads", 1, 1024)
        self.watch = _native.Watch()
        self.request = _native.Request(spec, methods, self.watch, threads)
        problem._attach(self.request, keys.get("run", {}).get("start"))

    def run(
        self,
        work: Callable[[_native.Request], tuple[_native.Answer, BaseException | None]],
        kind: Callable[[_native.Answer], R],
        progress: bool | None,
    ) -> R:
        def finish() -> R:
            answer, error = work(self.request)
            if isinstance(error, Error):
                error.result = kind(answer)
                raise error
            return kind(answer)

        result = wait_for(finish, self.watch, progress)
        for warning in getattr(result, "warnings", []):
            warnings.warn(warning, RunWarning, stacklevel=3)
        return result
