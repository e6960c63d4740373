"""From arrays to a relative objective error of 1e-8 on one machine, beside scikit-learn and skglm.

Every solver gets the layout of the data that suits it, and the loosest power of ten as its
tolerance with which it reaches that error.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from time import perf_counter, sleep
from typing import Any

import numpy as np
import proxnet
import scipy.sparse
import skglm
from sklearn import linear_model

from cases import Array

ACCURACY = 1e-8
RIDGE = 1e-4
# The l1 weight, as a share of the least one at which the answer is 0.
L1_SHARE = 0.05
# A solver is given up once it is this much slower than the fastest, before it is accurate enough.
PATIENCE = 2

# Takes a tolerance, and gives the coefficients.
Solver = Callable[[float], Array]


@dataclass(frozen=True)
class Fit:
    """The mean loss over the rows, with no intercept, plus a penalty."""

    name: str
    by_rows: Any
    by_columns: Any
    targets: Array
    loss: str
    penalty: str
    weight: float

    def objective(self, x: Array) -> float:
        margins = self.by_rows @ x
        if self.loss == "logistic":
            loss = np.logaddexp(0, -self.targets * margins).mean()
        else:
            loss = np.mean((margins - self.targets) ** 2) / 2
        return float(loss + self.weight * (x @ x / 2 if self.penalty == "l2" else abs(x).sum()))

    def ours(self, tolerance: float) -> Array:
        features = self.by_rows if scipy.sparse.issparse(self.by_rows) else self.by_columns
        penalty = f"{self.penalty}:{self.weight}"
        problem = proxnet.Problem(features, self.targets, loss=self.loss, penalty=penalty)
        return np.asarray(proxnet.solve(problem, tolerance=tolerance, progress=False).solution)

    def floor(self, _: float) -> Array:
        """The least work of a solver that keeps its own copy and scales its columns."""
        if scipy.sparse.issparse(self.by_rows):
            copy = self.by_rows.copy()
            return np.asarray(np.bincount(copy.indices, copy.data**2), np.float64)
        copy = self.by_columns.copy(order="K")
        return np.asarray(np.einsum("ij,ij->j", copy, copy))

    def peers(self) -> Iterator[tuple[str, Solver]]:
        """The likely fastest come first, so that the others are given up soon."""

        def solver(model: Callable[..., Any], features: Any) -> Solver:  # noqa: ANN401
            return lambda tol: np.ravel(model(tol=tol).fit(features, self.targets).coef_)

        is_dense = not scipy.sparse.issparse(self.by_rows)
        common = {"alpha": self.weight, "fit_intercept": False}
        if self.loss != "logistic":
            lasso = partial(linear_model.Lasso, **common, copy_X=False, max_iter=100_000)
            if is_dense:
                yield (
                    "scikit-learn with a Gram matrix",
                    solver(partial(lasso, precompute=True), self.by_columns),
                )
            yield "skglm", solver(partial(skglm.Lasso, **common), self.by_columns)
            yield "scikit-learn", solver(lasso, self.by_columns)
            return
        logistic = partial(
            linear_model.LogisticRegression,
            C=1 / (self.weight * len(self.targets)),
            l1_ratio=float(self.penalty == "l1"),
            fit_intercept=False,
            max_iter=10_000,
            random_state=1,
        )
        names = ["liblinear", "saga"]
        if self.penalty == "l1":
            model = partial(skglm.SparseLogisticRegression, **common, max_iter=100)
            yield "skglm", solver(model, self.by_columns)
        else:
            names = ["newton-cholesky"] * is_dense + ["newton-cg", "lbfgs", *names]
        for name in names:
            yield f"scikit-learn's {name}", solver(partial(logistic, solver=name), self.by_rows)


def tables() -> Iterator[tuple[str, Any, Array]]:
    """Each with its targets for a regression, whose signs are the labels."""
    rng = np.random.default_rng(1)
    wdbc = np.loadtxt(Path(__file__).parents[2] / "data/wdbc.csv", delimiter=",", skiprows=1)
    features = wdbc[:, :-1]
    yield "wdbc", (features - features.mean(0)) / features.std(0), 2 * wdbc[:, -1] - 1

    # Neighbouring columns have a correlation of 0.9.
    dense, truth = rng.standard_normal((100_000, 100)), np.zeros(100)
    for j in range(1, 100):
        dense[:, j] = 0.9 * dense[:, j - 1] + np.sqrt(0.19) * dense[:, j]
    truth[::5] = rng.standard_normal(20)
    yield "dense", dense, dense @ truth + 2 * rng.standard_normal(len(dense))

    sparse = scipy.sparse.random(20_000, 50_000, 1e-3, "csr", rng=rng, data_rvs=rng.standard_normal)
    truth = np.concatenate([2 * rng.standard_normal(500), np.zeros(49_500)])
    yield "sparse", sparse, sparse @ truth + 0.3 * rng.standard_normal(20_000)


def fits() -> Iterator[Fit]:
    for name, rows, targets in tables():
        columns = rows.tocsc() if scipy.sparse.issparse(rows) else np.asfortranarray(rows)
        labels = np.sign(targets)
        weight = L1_SHARE * abs(rows.T @ labels).max() / (2 * len(labels))
        yield Fit(f"logistic with l2, {name}", rows, columns, labels, "logistic", "l2", RIDGE)
        yield Fit(f"logistic with l1, {name}", rows, columns, labels, "logistic", "l1", weight)
        weight = L1_SHARE * abs(rows.T @ targets).max() / len(targets)
        yield Fit(f"lasso, {name}", rows, columns, targets, "least-squares", "l1", weight)


def timed(solver: Solver, tolerance: float) -> tuple[float, Array]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        began = perf_counter()
        answer = solver(tolerance)
        return perf_counter() - began, answer


def lap(solver: Solver, tolerance: float) -> float:
    """The seconds of a warm fit, after the other side's idle threads have stopped spinning."""
    sleep(0.2)
    seconds = timed(solver, tolerance)[0]
    return timed(solver, tolerance)[0] if seconds < 0.2 else seconds


def calibrated(fit: Fit, solver: Solver, least: float, limit: float) -> tuple[float, float] | None:
    """The seconds and the loosest tolerance that reach the accuracy, unless they exceed `limit`."""
    timed(solver, 1e9)  # Compiles it, the first time.
    for tolerance in 10.0 ** -np.arange(1, 14):
        seconds, answer = timed(solver, tolerance)
        error = fit.objective(answer) / least - 1
        if error < -1e-12:
            raise SystemExit(f"{fit.name}: a peer is below proxnet's minimum by {-error:.1e}")
        if seconds < 0.1:
            seconds = min(timed(solver, tolerance)[0] for _ in range(3))
        if seconds > limit:
            break
        if error <= ACCURACY:
            return seconds, tolerance
    return None


def contenders(fit: Fit) -> dict[str, Callable[[], float]]:
    """proxnet and the two fastest peers, each as a function that gives the seconds of one fit."""
    least = fit.objective(fit.ours(1e-12))
    chosen: list[tuple[float, str, Solver, float]] = []
    for name, solver in fit.peers():
        limit = PATIENCE * min((entry[0] for entry in chosen), default=60.0)
        if found := calibrated(fit, solver, least, limit):
            chosen.append((found[0], name, solver, found[1]))
    ours = calibrated(fit, fit.ours, least, 60.0)
    if not chosen or not ours:
        raise SystemExit(f"{fit.name}: {'no peer' if ours else 'proxnet'} reaches the accuracy")
    # One timing may misjudge which of two is the faster, so the laps decide.
    best = sorted(chosen, key=lambda entry: entry[0])[:2] + [(0, "proxnet", fit.ours, ours[1])]
    tolerances = ", ".join(f"{name} {tolerance:.0e}" for _, name, _, tolerance in best)
    print(f"  {fit.name} takes the tolerances: {tolerances}", file=sys.stderr)
    floor = min(lap(fit.floor, 0) for _ in range(3))
    print(f"  numpy copies it and finds its norms in {1e3 * floor:.1f} ms", file=sys.stderr)
    return {name: partial(lap, solver, tolerance) for _, name, solver, tolerance in best}
