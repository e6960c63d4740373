"""SAGA in scikit-learn."""

import warnings
from time import perf_counter

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from cases import Array, Case, Runner


def scikit_learn(case: Case) -> Runner:
    """Counts in epochs. The time of a fit of no epochs is taken off, as its set-up."""
    rows, labels = case.features[:, 0, :], case.targets[:, 0]

    def fit(epochs: int) -> tuple[float, Array]:
        model = LogisticRegression(
            solver="saga",
            C=1 / (case.ridge * len(rows)),
            fit_intercept=False,
            tol=0,
            max_iter=epochs,
            random_state=1,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            began = perf_counter()
            model.fit(rows, labels)
            return perf_counter() - began, np.ravel(model.coef_)

    def run(epochs: int) -> tuple[float, Array]:
        (set_up, _), (seconds, solution) = fit(0), fit(epochs)
        return seconds - set_up, solution

    return run
