"""Distributed nonconvex optimisation: solve, compare and prove.

>>> import proxnet as pn
>>> problem = pn.Problem([[1.0], [2.0], [3.0]], [2.0, 4.0, 6.0], loss="least-squares")
>>> pn.solve(problem, pn.Network(3, topology="ring"), "extra").solution.round(6)
array([2.])
"""

from ._native import VERSION as __version__
from .algorithms import Algorithm, Net, equations, method
from .commands import check_certificate, reproduce, verify
from .errors import Error, GradientError, InputError, RunWarning, UnsuitableError, WriteError
from .lemmas import Case, Verdict, search
from .network import Network
from .problem import Problem
from .results import Comparison, Figure, Fit, Proof, Record, Sweep
from .study import compare, prove, solve

__all__ = [
    "Algorithm",
    "Case",
    "Comparison",
    "Error",
    "Figure",
    "Fit",
    "GradientError",
    "InputError",
    "Net",
    "Network",
    "Problem",
    "Proof",
    "Record",
    "RunWarning",
    "Sweep",
    "UnsuitableError",
    "Verdict",
    "WriteError",
    "__version__",
    "check_certificate",
    "compare",
    "equations",
    "method",
    "prove",
    "reproduce",
    "search",
    "solve",
    "verify",
]
