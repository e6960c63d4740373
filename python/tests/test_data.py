"""Every form of a table or a graph gives the command's result."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import proxnet as pn

KEYS = {"loss": "logistic", "penalty": "l2:0.1", "intercept": True}
OPTIONS = "--data t.csv --loss logistic --penalty l2:0.1 --intercept"


@pytest.mark.parametrize("name", ["extra", "prox-pda", "sonata", "saga", "gt-saga"])
def test_a_run_has_the_bits_of_the_command(frame, command, name):
    frame.to_csv("t.csv", index=False)
    expected = command(f"solve {OPTIONS} --agents 5 --seed 3 --algorithm {name}")
    fit = pn.solve(pn.Problem(frame, "y", **KEYS), pn.Network(5), name, seed=3)
    for key in ["solution", "agents", "objective", "iterations", "cost", "parameters", "variables"]:
        assert fit.json[key] == expected[key], key
    assert fit.agents.shape == (5, 4)
    assert fit.trace.objective.iloc[-1] == fit.objective
    assert list(fit.coefficients.index[:3]) == ["a", "b", "c"]


def test_the_form_of_a_table_changes_nothing(frame, ring):
    frame.to_csv("t.csv", index=False)
    X, y = frame[["a", "b", "c"]].to_numpy(), frame.y.to_numpy()
    expected = pn.solve(pn.Problem("t.csv", **KEYS), ring).solution
    dense = [
        (X, y),
        (np.asfortranarray(X), y == 1),
        (np.repeat(X, 2, axis=1)[:, ::2], y[:, None]),
        (X.astype(">f8"), 2.0 * y - 1),
        (X.tolist(), ["yes" if it else "no" for it in y]),
        (frame.convert_dtypes(), "y"),
        (frame.drop(columns="y"), pd.Categorical(frame.y.map({0: "no", 1: "yes"}))),
    ]
    for features, targets in dense:
        assert (pn.solve(pn.Problem(features, targets, **KEYS), ring).solution == expected).all()
    halves = scipy.sparse.coo_array(X / 2)
    repeated = scipy.sparse.coo_array((np.tile(halves.data, 2), np.tile(halves.coords, 2)))
    for features in [scipy.sparse.csr_matrix(X), scipy.sparse.csc_array(X), repeated]:
        fit = pn.solve(pn.Problem(features, y, **KEYS), ring)
        assert fit.solution == pytest.approx(expected, abs=1e-6)


def test_one_machine_solves_the_normal_equations(frame):
    X, y = frame[["a", "b"]].to_numpy(), frame.c.to_numpy()
    fit = pn.solve(pn.Problem(X, y, loss="least-squares"))
    assert fit.agents.shape == (1, 2)
    assert fit.solution == pytest.approx(np.linalg.lstsq(X, y)[0], rel=1e-5)


def test_a_large_array_is_read_alike_in_either_order_and_copied():
    rng = np.random.default_rng(1)
    X, y = rng.normal(size=(70_001, 9)) + 3, rng.normal(size=70_001)
    expected = np.linalg.lstsq(np.c_[X, np.ones(len(X))], y)[0]
    copies = [X.copy(), np.asfortranarray(X), scipy.sparse.csr_array(X)]
    problems = [pn.Problem(it, y, loss="least-squares", intercept=True) for it in copies]
    copies[0][:], copies[1][:], copies[2].data[:] = 0, 0, 0
    by_rows, by_columns, sparse = (pn.solve(it) for it in problems)
    assert by_rows.algorithm == "newton"
    assert (by_rows.solution == by_columns.solution).all()
    for fit in [by_rows, sparse]:
        assert fit.solution == pytest.approx(expected, abs=1e-9)


def test_held_out_rows_are_matched_by_name_and_scored(frame, ring):
    frame["y"] = frame.y.map({0: "no", 1: "yes"})
    train, test = frame[:40], frame[40:].query("y == 'yes'")
    fit = pn.solve(pn.Problem(train, "y", test=test[["y", "c", "b", "a"]], **KEYS), ring)
    scores = test[["a", "b", "c"]].to_numpy() @ fit.solution[:3] + fit.solution[3]
    assert fit.test.accuracy == pytest.approx((scores > 0).mean())


def test_the_form_of_a_graph_changes_nothing(problem):
    graph = nx.Graph([(3, 1), (1, 0), (0, 2), (2, 1), (3, 4)])
    nx.write_edgelist(graph, "g.edges", data=False)
    doubled = nx.MultiGraph([*graph.edges, *graph.edges, (2, 2)])
    matrix = nx.to_scipy_sparse_array(graph, nodelist=range(5))
    named = nx.relabel_nodes(graph, "abcde".__getitem__)
    forms = ["g.edges", graph, doubled, named, matrix, matrix.toarray()]
    run = {"iterations": 5, "tolerance": 0}
    first, *others = (pn.solve(problem, pn.Network(it), "extra", **run).agents for it in forms)
    assert all((agents == first).all() for agents in others)
    cycle = pn.Network(nx.cycle_graph(4, nx.DiGraph))
    assert pn.solve(problem, cycle).algorithm == "sonata"
    with pytest.raises(pn.UnsuitableError, match="sonata"):
        pn.solve(problem, cycle, "extra")


def test_bad_input_is_a_value_error_that_names_its_cause(frame, problem, ring):
    X, y = frame[["a", "b"]].to_numpy(), frame.y.to_numpy()
    cases = {
        "'b' is missing|\"b\" is missing": lambda: pn.Problem(frame.assign(b=None), "y", **KEYS),
        "not finite in row 0": lambda: pn.Problem(np.ma.masked_less(X, 1e9), y, **KEYS),
        "column 'b'": lambda: pn.Problem(frame.assign(b="text"), "y", **KEYS),
        "no column 'z'": lambda: pn.Problem(frame, "z", **KEYS),
        "60 rows, but `y` has 59": lambda: pn.Problem(X, y[1:], **KEYS),
        "nan in row 1": lambda: pn.Problem(X[:3], ["a", float("nan"), "b"], **KEYS),
        "complex": lambda: pn.Problem(X * 1j, y, **KEYS),
        "a row for each sample": lambda: pn.Problem(y, y, **KEYS),
        "empty": lambda: pn.Problem(X[:0], y[:0], **KEYS),
        "`penalty`": lambda: pn.Problem(X, y, loss="logistic", penality="l2:1"),
        "`ring`": lambda: pn.Network(4, topology="rnig"),
        "not connected": lambda: pn.solve(problem, pn.Network(nx.empty_graph(3))),
        "agents": lambda: pn.solve(problem, pn.Network(10**15)),
        "`extra`": lambda: pn.solve(problem, ring, "extar"),
        "`step`": lambda: pn.solve(problem, ring, "extra", stpe=1),
        "start": lambda: pn.solve(problem, ring, start=np.zeros(7)),
        "`network` must be a Network": lambda: pn.solve(problem, "extra"),
        "cannot hold a set": lambda: pn.solve(problem, ring, "extra", step={1}),
    }
    for cause, call in cases.items():
        with pytest.raises(ValueError, match=cause) as caught:
            call()
        assert isinstance(caught.value, pn.Error)
