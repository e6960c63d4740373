"""Times proxnet beside its peers, and prints the first tables of docs/performance.md."""

import argparse
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median

import numpy as np

import extra
import fits
import saga
import tuned
from cases import Array, Case, Runner
from ours import Proxnet, million_agents

EXTRA_CASES = [
    ("logistic", (20, 5000, 10)),
    ("least-squares", (30, 20, 500)),
    ("logistic", (1000, 10, 10)),
]
PARTS = ["extra", "saga", "tuning", "fits", "million"]
ITERATIONS = 3000
EPOCHS = 20

Laps = list[dict[str, float]]


def fastest(peer: str, forms: Iterable[tuple[str, Runner]], iterations: int) -> Runner:
    timed = [(min(run(iterations)[0] for _ in range(3)), name, run) for name, run in forms]
    _, name, run = min(timed, key=lambda entry: entry[0])
    print(f"  {peer} is fastest with: {name}", file=sys.stderr)
    return run


def require_agreement(name: str, theirs: Array, ours: Array, tolerance: float) -> None:
    difference = np.abs(theirs - ours).max() / np.abs(ours).max()
    print(f"  {name} differs from proxnet by {difference:.1e}", file=sys.stderr)
    if not difference <= tolerance:
        raise SystemExit(f"{name} and proxnet disagree")


def race(runners: dict[str, tuple[Runner, int]], rounds: int) -> Laps:
    """The seconds of one count of each, taking them in turn."""
    return [
        {name: run(count)[0] / count for name, (run, count) in runners.items()}
        for _ in range(rounds)
    ]


def time_extra(case: Case, proxnet: Proxnet, rounds: int) -> Laps:
    step = case.extra_step()
    ours = proxnet.runner(f'name = "extra"\nstep = {step}')
    peers = {
        "numpy": (fastest("numpy", extra.numpy_forms(case, step), 50), ITERATIONS),
        "JAX": (fastest("JAX", extra.jax_forms(case, step), 50), ITERATIONS),
        "tvopt": (fastest("tvopt", extra.tvopt_forms(case, step), 5), 40),
    }
    # Far from convergence, so that only the same recursion can agree.
    _, expected = ours(20)
    for name, (run, _) in peers.items():
        require_agreement(name, run(20)[1], expected, 1e-11)
    return race(peers | {"proxnet": (ours, ITERATIONS)}, rounds)


def time_saga(case: Case, proxnet: Proxnet, rounds: int) -> Laps:
    ours = proxnet.runner('name = "saga"', "solution", case.agents)
    theirs = saga.scikit_learn(case)
    # The draws differ, so only the limits can agree.
    require_agreement("scikit-learn", theirs(2 * EPOCHS)[1], ours(2 * EPOCHS)[1], 1e-6)
    return race({"scikit-learn": (theirs, EPOCHS), "proxnet": (ours, EPOCHS)}, rounds)


def time_tuning(case: Case, proxnet: Proxnet, rounds: int) -> Laps:
    theirs, laps = tuned.Comparison(case), []
    for _ in range(rounds):
        (seconds, best), (ours, runs) = theirs.run(), proxnet.compare()
        laps.append({"JAX": seconds, "proxnet": ours})
    for name, (iterations, answer) in best.items():
        own = [run for run in runs if run["algorithm"] == name]
        needed = np.mean([run["iterations"] for run in own])
        print(f"  {name} takes {iterations:.0f} iterations, and ours {needed:.0f}", file=sys.stderr)
        require_agreement(f"JAX's {name}", answer, np.array(own[0]["solution"]), 1e-4)
        # Our search refines its grid, so its step must be about as good as the best of theirs.
        if not needed <= 1.1 * iterations < np.inf:
            raise SystemExit(f"the tunings of {name} disagree")
    return laps


def row(work: str, laps: Laps, unit: float) -> str:
    """Median times, and the median and range over the laps of the ratio to the fastest peer."""
    times = {name: median(lap[name] for lap in laps) for name in laps[0]}
    ours = times.pop("proxnet")
    best = min(times, key=lambda name: times[name])
    ratios = [lap[best] / lap["proxnet"] for lap in laps]
    shown = {name: f"{float(f'{seconds / unit:.3g}'):g}" for name, seconds in times.items()}
    peers = ", ".join(f"{name} {time}" for name, time in shown.items())
    speed = f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"
    return f"| {work} | {float(f'{ours / unit:.3g}'):g} | {peers} | {speed} |"


def rows(part: str, binary: Path, folder: Path, rounds: int) -> Iterator[str]:
    if part == "extra":
        for loss, shape in EXTRA_CASES:
            case = Case.draw(loss, shape, ridge=0.01)
            laps = time_extra(case, Proxnet(binary, folder, case), rounds)
            yield row(f"EXTRA, {case}, µs an iteration", laps, 1e-6)
    elif part == "saga":
        case = Case.draw("logistic", (100_000, 1, 100), ridge=0.01)
        laps = time_saga(case, Proxnet(binary, folder, case), rounds)
        yield row(f"SAGA, {case}, ms an epoch", laps, 1e-3)
    elif part == "tuning":
        case = Case.draw("logistic", (20, 500, 50), ridge=0.01)
        laps = time_tuning(case, Proxnet(binary, folder, case), min(rounds, 3))
        yield row(f"a tuned comparison, {case}, s", laps, 1)
    elif part == "fits":
        for fit in fits.fits():
            runs = fits.contenders(fit)
            laps = [{name: run() for name, run in runs.items()} for _ in range(rounds)]
            yield row(f"{fit.name}, ms", laps, 1e-3)
    else:
        seconds = median(million_agents(binary, folder) for _ in range(min(rounds, 3)))
        yield f"| a million agents, 10 iterations, s | {seconds:.1f} | | |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proxnet", type=Path, help="a release build of the command")
    parser.add_argument("--rounds", type=int, default=5, help="the times that each is run")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="some of the rows")
    options = parser.parse_args()
    print("| Work | proxnet | Peers | Speed over the fastest |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for part in options.only:
            for line in rows(part, options.proxnet, Path(folder), options.rounds):
                print(line, flush=True)


if __name__ == "__main__":
    main()
