"""The same problems through the `proxnet` command."""

import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np

from cases import Array, Case, Runner


class Proxnet:
    def __init__(self, binary: Path, folder: Path, case: Case) -> None:
        self.binary, self.folder, self.case = binary, folder, case
        table = np.concatenate([case.features, case.targets[:, :, None]], axis=2)
        np.save(folder / "rows.npy", table.reshape(-1, case.dimension + 1))
        links = [(i, j) for i, row in enumerate(case.neighbours()) for j in row if i < j]
        np.savetxt(folder / "lattice.edges", links, fmt="%d")

    def solve(self, algorithm: str, iterations: int) -> dict[str, Any]:
        spec = self.folder / "spec.toml"
        spec.write_text(
            f'[problem]\nloss = "{self.case.loss}"\ndata = "rows.npy"\n'
            f'penalty = {{ kind = "l2", weight = {self.case.ridge} }}\n'
            '[network]\nfile = "lattice.edges"\n'
            f"[[algorithms]]\n{algorithm}\n"
            f'[run]\nstart = "zeros"\ntolerance = 0\niterations = {iterations}\n'
        )
        command = [str(self.binary), "solve", str(spec), "--json"]
        finished = subprocess.run(command, capture_output=True, text=True)
        if finished.returncode != 0:
            raise RuntimeError(finished.stderr)
        result: dict[str, Any] = json.loads(finished.stdout)
        return result

    def runner(self, algorithm: str, answer: str = "agents", unit: int = 1) -> Runner:
        """Counts in `unit` iterations, and gives the result's field `answer`."""

        def run(count: int) -> tuple[float, Array]:
            result = self.solve(algorithm, count * unit)
            return result["solve_seconds"], np.array(result[answer])

        return run
