"""The same problems through the `proxnet` command."""

import json
import subprocess
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import tuned
from cases import Array, Case, Runner


class Proxnet:
    def __init__(self, binary: Path, folder: Path, case: Case) -> None:
        self.binary, self.folder, self.case = binary, folder, case
        table = np.concatenate([case.features, case.targets[:, :, None]], axis=2)
        np.save(folder / "rows.npy", table.reshape(-1, case.dimension + 1))
        links = [(i, j) for i, row in enumerate(case.neighbours()) for j in row if i < j]
        np.savetxt(folder / "lattice.edges", links, fmt="%d")

    def call(self, command: str, tables: str, *options: str) -> dict[str, Any]:
        """The JSON of a command, on this problem with some more `tables` of a spec."""
        spec = self.folder / "spec.toml"
        spec.write_text(
            f'[problem]\nloss = "{self.case.loss}"\ndata = "rows.npy"\nprecondition = false\n'
            f'penalty = {{ kind = "l2", weight = {self.case.ridge} }}\n'
            f'[network]\nfile = "lattice.edges"\n{tables}\n'
        )
        arguments = [str(self.binary), command, str(spec), "--json", *options]
        finished = subprocess.run(arguments, capture_output=True, text=True)
        if finished.returncode != 0:
            raise RuntimeError(finished.stderr)
        result: dict[str, Any] = json.loads(finished.stdout)
        return result

    def solve(self, algorithm: str, iterations: int) -> dict[str, Any]:
        run = f'[run]\nstart = "zeros"\ntolerance = 0\niterations = {iterations}'
        return self.call("solve", f"[[algorithms]]\n{algorithm}\n{run}")

    def compare(self) -> tuple[float, list[dict[str, Any]]]:
        """The seconds of the whole command that tunes and compares, and its runs."""
        entries = "".join(f'[[algorithms]]\nname = "{name}"\n' for name in tuned.METHODS)
        run = f'[run]\nstart = "random"\ntolerance = {tuned.TARGET}\ncriterion = "absolute"'
        options = f"--tune={tuned.STEPS} --tune-passes={tuned.BUDGET} --trials={tuned.TRIALS}"
        began = perf_counter()
        result = self.call("compare", entries + run, *options.split(), f"--out={self.folder}/out")
        return perf_counter() - began, result["runs"]

    def runner(self, algorithm: str, answer: str = "agents", unit: int = 1) -> Runner:
        """Counts in `unit` iterations, and gives the result's field `answer`."""

        def run(count: int) -> tuple[float, Array]:
            result = self.solve(algorithm, count * unit)
            return result["solve_seconds"], np.array(result[answer])

        return run


def million_agents(binary: Path, folder: Path) -> float:
    """The seconds of the whole command: a ring, with 4 rows of 4 features for each agent."""
    file = folder / "million.npy"
    if not file.exists():
        table = np.random.default_rng(1).standard_normal((4_000_000, 5))
        table[:, 4] = np.sign(table.sum(1))
        np.save(file, table)
    options = "--loss=logistic --penalty=l2:0.01 --agents=1000000 --topology=ring"
    command = [str(binary), "solve", f"--data={file}", "--iterations=10", "--tolerance=0"]
    began = perf_counter()
    subprocess.run(command + options.split(), capture_output=True, check=True)
    return perf_counter() - began
