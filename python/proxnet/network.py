"""Who talks to whom."""

import contextlib
import numbers
import os
from typing import Any

import numpy as np

from . import _native
from ._arguments import floats
from .errors import InputError


class Network:
    """A number of agents, a networkx graph, an adjacency matrix, or the path of an edge list.

    Other keys are those of `[network]` in docs/spec.md, such as `topology` and `weights`. The nodes
    of a networkx graph become agents in sorted order, or in the graph's own order if they cannot
    be sorted or `node_order="appearance"`; `nodes` lists them. Only the presence of an edge counts,
    and not its weight: the key `matrix` gives mixing weights. `links` is `[links]` as a dictionary.
    """

    def __init__(
        self, graph: Any = None, /, *, links: dict[str, Any] | None = None, **keys: Any
    ) -> None:
        self.links = links
        self.nodes: list[Any] | None = None
        if isinstance(graph, numbers.Integral):
            described: dict[str, Any] = {"agents": graph}
        elif isinstance(graph, str | os.PathLike):
            described = {"file": graph}
        elif hasattr(graph, "is_directed"):
            described = self._of_graph(graph, keys.pop("node_order", "sorted"))
        else:
            described = {} if graph is None else _of_adjacency(graph)
        if clash := [key for key in described if keys.get(key, described[key]) != described[key]]:
            raise InputError(f"`{clash[0]}` contradicts the first argument")
        self.keys = described | keys
        # A wrong key is reported here, and not by the first run.
        spec = {"problem": {"lipschitz": 1.0}, "network": self.keys, "links": links}
        _native.Request(spec, [], _native.Watch(), 0)

    def _of_graph(self, graph: Any, order: str) -> dict[str, Any]:
        if order not in ("sorted", "appearance"):
            raise InputError(f'`node_order` must be "sorted" or "appearance", but is {order!r}')
        self.nodes = list(graph.nodes)
        with contextlib.suppress(TypeError):
            self.nodes = sorted(self.nodes) if order == "sorted" else self.nodes
        agent = {node: position for position, node in enumerate(self.nodes)}
        pairs = [(agent[tail], agent[head]) for tail, head in graph.edges()]
        return _of_edges(len(agent), pairs, graph.is_directed())

    def __repr__(self) -> str:
        shown = {**self.keys, "links": self.links} if self.links else self.keys
        return f"Network({', '.join(f'{key}={value!r:.60}' for key, value in shown.items())})"


def _of_adjacency(matrix: Any) -> dict[str, Any]:
    is_sparse = hasattr(matrix, "tocsr")
    matrix = matrix if is_sparse else floats(matrix, "an adjacency matrix")
    is_square = len(matrix.shape) == 2 and matrix.shape[0] == matrix.shape[1]
    if not is_square or not np.isfinite(matrix.tocsr().data if is_sparse else matrix).all():
        raise InputError(
            "a network is a whole number of agents, a networkx graph, a finite square adjacency"
            " matrix or a path; a list of edges goes under the key `edges`"
        )
    pairs = [(int(i), int(j)) for i, j in zip(*matrix.nonzero(), strict=True)]
    return _of_edges(matrix.shape[0], pairs, set(pairs) != {(j, i) for i, j in pairs})


def _of_edges(agents: int, pairs: list[tuple[int, int]], is_directed: bool) -> dict[str, Any]:
    edges = {(i, j) if is_directed or i < j else (j, i) for i, j in pairs if i != j}
    return {"agents": agents, "edges": sorted(edges), "directed": is_directed}
