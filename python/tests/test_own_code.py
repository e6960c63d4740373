"""Objectives, methods and lemmas of the user's own."""

import numpy as np
import pytest

import proxnet as pn

CENTRES = np.arange(10.0).reshape(5, 2)
EXACTLY = {"iterations": 30, "tolerance": 0}


def squares(x):
    return ((x - CENTRES) ** 2).sum(axis=1), 2 * (x - CENTRES)


def own(f, **keys):
    return pn.Problem.from_function(f, agents=5, dimension=2, **keys)


@pytest.mark.parametrize("name", [None, "extra", "prox-pda", "sonata", "gadmm", "saga", "admm"])
def test_a_function_is_minimised_with_no_constant_given(ring, name):
    fit = pn.solve(own(squares), ring, name)
    assert fit.status == "converged"
    assert fit.solution == pytest.approx(CENTRES.mean(axis=0), abs=1e-7)


def test_a_function_takes_a_penalty_and_is_called_once_an_iteration(ring):
    calls = []

    def counted(x):
        calls.append(x.shape)
        return squares(x)

    def count(iterations):
        calls.clear()
        run = {"iterations": iterations, "tolerance": 0, "record_every": 0}
        pn.solve(own(counted, lipschitz=2.0), ring, "diging", step=0.05, **run)
        return len(calls)

    assert count(60) - count(20) == 40
    assert set(calls) == {(5, 2)}
    fit = pn.solve(own(squares, penalty="l1:45"))
    assert fit.solution == pytest.approx([0, 0.5], abs=1e-7)


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e9])
def test_a_wrong_gradient_is_caught_and_a_right_one_in_single_precision_is_not(ring, scale):
    def scaled(factor, kind=np.float64):
        def f(x):
            values, gradients = squares(x)
            return (scale * values).astype(kind), (scale * gradients * factor).astype(kind)

        return own(f)

    last = np.array([1, 1, 1, 1, 1.05])[:, None]
    for kind in [np.float64, np.float32]:
        assert pn.solve(scaled(1, kind), ring, "extra", **EXACTLY).iterations == 30
        with pytest.raises(pn.GradientError, match="agent 4"):
            pn.solve(scaled(last, kind), ring)


def test_a_right_gradient_passes_at_a_stationary_point(ring):
    probed = []

    def centred_on_the_probe(x):
        probed.append(x)
        error = x.astype(np.float32) - probed[0].astype(np.float32)
        return np.log1p(error**2).sum(axis=1), 2 * error / (1 + error**2)

    assert pn.solve(own(centred_on_the_probe), ring, "extra", **EXACTLY).iterations == 30


def test_an_exception_of_the_user_passes_through(ring, problem):
    calls = iter(range(40))

    def failing(x):
        if next(calls, None) is None:
            raise ZeroDivisionError("mine")
        return squares(x)

    @pn.method
    def broken(x, net, step):
        yield x
        raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        pn.solve(own(failing), ring)
    with pytest.raises(ZeroDivisionError, match="mine"):
        pn.compare(problem, ring, ["extra", broken], tune=3)
    with pytest.raises(pn.InputError, match=r"\(5, 2\)"):
        pn.solve(own(lambda x: (x.sum(axis=1), x.T)), ring)


@pytest.mark.parametrize("links", [None, {"drop": 0.2, "force": True}])
def test_a_generator_has_the_iterates_and_costs_of_the_built_in_method(problem, tracking, links):
    network = pn.Network(5, links=links)
    mine, theirs = (
        pn.solve(problem, network, it, step=0.3, **EXACTLY) for it in [tracking, "diging"]
    )
    assert mine.agents == pytest.approx(theirs.agents, abs=1e-12)
    assert mine.cost == theirs.cost


def test_a_generator_is_tuned_like_equations(problem, ring, tracking):
    update = "x+ = W*x - step*y; y+ = W*y + grad(x+) - grad(x)"
    race = pn.compare(problem, ring, [tracking, pn.equations(update, start="y = grad(x)")], tune=4)
    assert [run.status for run in race.runs] == ["converged"] * 2
    assert race.runs[0].parameters.step == race.runs[1].parameters.step
    assert len(race.tuning.algorithms[0].candidates) == 4
    assert any("same" in remark for remark in race.remarks)


def test_the_prox_and_the_laplacian_solve_a_lasso(frame, ring):
    @pn.method(tune="beta", larger_is_safer=True)
    def primal_dual(x, net, beta):
        dual = 0 * x
        while True:
            apart = net.laplacian(x)
            dual = dual + beta * apart / 2
            step = 1 / (2 * beta * net.degrees)
            x = net.prox(x - step * (net.gradient(x) + dual + beta * apart / 2), step)
            yield x

    lasso = pn.Problem(frame, "y", loss="least-squares", penalty="l1:0.1", intercept=True)
    fit = pn.solve(lasso, ring, primal_dual)
    assert fit.solution == pytest.approx(pn.solve(lasso).solution, abs=1e-6)
    assert fit.solution[2] == 0


def test_a_misused_method_is_explained(problem, ring):
    kept = []

    def keeping(x, net):
        kept.append(net)
        yield x

    cases = {
        "yield": lambda x, net: x,
        "ended": keeping,
        r"shape \(5, 3\)": lambda x, net: iter([x[0]]),
        "5 rows": lambda x, net: iter([net.mix(x.T)]),
        "`rate`": lambda x, net, rate: iter([x]),
    }
    for cause, function in cases.items():
        with pytest.raises(pn.InputError, match=cause):
            pn.solve(problem, ring, pn.method(function))
    with pytest.raises(pn.InputError, match="only inside"):
        kept[0].mix(np.zeros((5, 3)))


def smoothness(factor):
    def lemma(x, case):
        change = np.linalg.norm(np.diff(case.gradients(x), axis=0), axis=(1, 2))
        return change, factor * case.lipschitz * np.linalg.norm(np.diff(x, axis=0), axis=(1, 2))

    return lemma


def test_a_true_lemma_holds_and_a_false_one_gets_a_small_counterexample(tracking):
    options = {"step": lambda case: 0.1 / case.lipschitz, "cases": 40}
    true = pn.search(smoothness(1.0), tracking, **options)
    assert true.holds
    assert 0.9 < true.tightest_ratio <= 1
    found = pn.search(smoothness(0.9), "extra", **options).counterexample
    assert found.case.agents == 2
    left, right = smoothness(0.9)(found.iterates, found.case)
    assert left[found.iteration] == found.left > right[found.iteration]
    assert not pn.search(lambda x, case: case.objective(x.mean(axis=1)) > 0, "extra").holds
    with pytest.raises(pn.InputError, match="no comparison"):
        pn.search(lambda x, case: None, "extra", cases=3)
