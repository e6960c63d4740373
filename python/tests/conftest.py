"""What the tests share."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import proxnet as pn

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def frame():
    random = np.random.default_rng(5)
    table = pd.DataFrame(random.normal(size=(60, 3)) * [1, 30, 0.01], columns=["a", "b", "c"])
    return table.assign(y=(table.a + random.normal(size=60) > 0).astype(int))


@pytest.fixture
def problem(frame):
    return pn.Problem(frame, "y", loss="logistic", penalty="l2:0.1", standardize=True)


@pytest.fixture
def ring():
    return pn.Network(5, topology="ring")


@pytest.fixture
def command():
    def run(line):
        words = [sys.executable, "-m", "proxnet", *line.split(), "--json"]
        return json.loads(subprocess.run(words, capture_output=True, check=True).stdout)

    return run


@pytest.fixture
def tracking():
    @pn.method(tune="step")
    def tracking(x, net, step):
        y = g = net.gradient(x)
        while True:
            mixed_x, mixed_y = net.mix(x, y)
            x = mixed_x - step * y
            new = net.gradient(x)
            y, g = mixed_y + new - g, new
            yield x

    return tracking
