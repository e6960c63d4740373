"""Comparisons, proofs, commands, interruption and the manual."""

import _thread
import doctest
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import proxnet as pn


def test_a_comparison_is_that_of_the_command(frame, problem, ring, command):
    frame.to_csv("t.csv", index=False)
    expected = command(
        "compare --data t.csv --loss logistic --penalty l2:0.1 --standardize --agents 5"
        " --algorithms extra,gpda --trials 2 --tune 3"
    )
    race = pn.compare(problem, ring, ["extra", "gpda"], trials=2, tune=3)
    assert [run.solution.tolist() for run in race.runs] == [
        it["solution"] for it in expected["runs"]
    ]
    assert [run.trace.iteration.iloc[-1] for run in race.runs] == [
        it.iterations for it in race.runs
    ]
    assert list(race.table.rounds) == [row["rounds"] for row in expected["cost_to_accuracy"]]


def test_a_notebook_gets_tables_and_figures_with_labels_as_text(problem, ring):
    label = "=<script>&"
    race = pn.compare(problem, ring, [pn.Algorithm("extra", label=label), "nids"])
    for result in [race, pn.solve(problem, ring)]:
        page = result._repr_html_()
        assert "<table>" in page
        assert "<svg" in page
        assert "<script>" not in page
    assert label in repr(race)
    assert race.runs[0].trace.objective.iloc[-1] == race.runs[0].objective


def test_results_can_be_pickled(problem, ring):
    race = pn.compare(problem, ring, ["extra"])
    study = pn.compare(problem, ring, ["extra"], sweep={"seed": [1, 2]})
    for result in [race, study, pn.solve(problem), pn.prove("extra", ring, problem)]:
        assert pickle.loads(pickle.dumps(result))._repr_html_() == result._repr_html_()
    assert pickle.loads(pickle.dumps(race)).runs[0].trace.equals(race.runs[0].trace)


@pytest.mark.parametrize("step", [0.1, 1e300])
@pytest.mark.filterwarnings("ignore::proxnet.RunWarning")
def test_the_json_of_a_fit_has_its_lists_whenever_it_is_read(problem, ring, step):
    fit = pn.solve(problem, ring, pn.Algorithm("extra", step=step), iterations=20)
    for it in [pickle.loads(pickle.dumps(fit)), fit]:
        listed = np.array(it.json.solution, float)
        assert np.array_equal(listed, it.solution, equal_nan=True)
        assert np.array_equal(np.array(it.json.agents, float), it.agents, equal_nan=True)
        assert len(it.variables) == len(listed)
        assert it.json is it.json


def test_a_folder_that_cannot_be_written_costs_no_result(problem, ring):
    race = pn.compare(problem, ring, ["extra"])
    Path("taken").write_text("mine")
    with pytest.raises(pn.Error, match="taken"):
        race.save("taken")
    race.save("free", figures="pdf")
    assert Path("free/index/gap-rounds.pdf").read_bytes().startswith(b"%PDF")


def test_a_sweep_has_a_cell_for_each_combination(problem, ring, tracking):
    sweep = {"network.agents": range(3, 5), "algorithms.step": [0.1, 0.2]}
    study = pn.compare(problem, ring, [tracking, "extra"], sweep=sweep, tolerance=1e-4)
    cell = study.cells[3]
    assert cell.at == {"network.agents": 4, "algorithms.step": 0.2}
    alone = pn.solve(problem, pn.Network(4), tracking, step=0.2, tolerance=1e-4)
    assert (cell.runs[0].solution == alone.solution).all()
    assert len(study.table) == 4 * 2 * 2


def test_a_proof_is_saved_and_checked(tracking):
    complete = pn.Network(6, topology="complete")
    proof = pn.prove("extra", complete, lipschitz=2.0)
    assert 0.97 * 0.25 < proof.certified < 0.25 <= proof.counterexample
    path = Path(proof.save("proof"))
    assert pn.check_certificate(path).status == "proved"
    path.write_text(proof.certificate.replace(f'"value": {proof.certified}', '"value": 0.3'))
    assert pn.check_certificate(path).status == "rejected"
    assert pn.prove(tracking, complete, lipschitz=1.0).status == "no-proof-found"


def test_verify_and_reproduce_mirror_the_commands(command):
    assert pn.verify("sonata/lemma-9", cases=5) == command("verify sonata/lemma-9 --cases 5")
    report = pn.reproduce("gpda/saddle-escape", out=Path("report"))
    assert Path("report", report.experiments[0].figures[0]).exists()
    with pytest.raises(pn.InputError, match="lemma-99"):
        pn.verify("sonata/lemma-99")


def test_ctrl_c_stops_a_run_and_keeps_its_result(problem, ring, capsys):
    # A job in a shell's background begins with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    endless = {"iterations": 10**15, "tolerance": 0, "time_limit": 60}
    # The timer can fire only if the run has released the GIL.
    timer = threading.Timer(1.5, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        pn.solve(problem, ring, "extra", step=0.1, progress=True, **endless)
    assert caught.value.result.status == "interrupted"
    assert caught.value.result.iterations > 0
    assert "extra" in capsys.readouterr().err
    assert pn.solve(problem, ring).status == "converged"


def test_ctrl_c_during_a_slow_callback_ends_the_interpreter_normally():
    script = """if True:
        import _thread, signal, time
        import proxnet as pn

        def slow(x):
            _thread.interrupt_main()
            for _ in range(2500):
                time.sleep(0.001)
            return (x**2).sum(axis=1), 2 * x

        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            pn.solve(pn.Problem.from_function(slow, 2, 2, check=False))
        except KeyboardInterrupt:
            raise SystemExit(7)
    """
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 7


def test_a_run_that_falls_short_warns(problem, ring):
    with pytest.warns(pn.RunWarning, match="diverged"):
        assert pn.solve(problem, ring, "extra", step=1e6).status == "diverged"


def run_page(root, name):
    shutil.copytree(root / "data", "data")
    text, names = (root / "docs" / name).read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)  # noqa: S102
    return text, names


def test_the_tutorial_makes_what_its_paper_includes(root):
    text, names = run_page(root, "tutorial.md")
    included = re.findall(r"\\(includegraphics|input)\{(.*?)\}", text)
    assert len(included) == 6
    for kind, name in included:
        assert Path("paper", name + (".tex" if kind == "input" else ".pdf")).exists(), name
    assert pn.check_certificate(names["certificate"]).status == "proved"
    # The equations that are proved are the generator that is raced.
    run = {"step": 0.2, "iterations": 20, "tolerance": 0}
    written = [names["typed"], names["heavy_extra"]]
    typed, raced = (pn.solve(names["problem"], names["ring"], it, **run) for it in written)
    assert typed.agents == pytest.approx(raced.agents, abs=1e-12)


def test_the_manual_runs(root):
    names = run_page(root, "python.md")[1]
    assert names["fit"].status == "converged"
    assert not names["verdict"].holds
    assert doctest.testmod(pn) == (0, 3)
