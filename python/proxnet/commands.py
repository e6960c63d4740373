"""The commands that take no problem. A keyword `max_trials=3` is the option `--max-trials 3`."""

import os
from typing import Any

from . import _native
from ._arguments import Path, path
from ._waiting import wait_for
from .results import Record, parsed


def verify(*ids: str, **options: Any) -> Record:
    """Checks the papers' claims on random instances, and gives the JSON of `proxnet verify`."""
    return _run("verify", ids, options)


def reproduce(*ids: str, **options: Any) -> Record:
    """Reruns the papers' experiments, and gives the JSON of `proxnet reproduce`."""
    return _run("reproduce", ids, options)


def check_certificate(file: Path) -> Record:
    """Verifies a certificate in exact arithmetic. The `status` is `proved` or `rejected`."""
    return _run("prove", (), {"check": path(file, "file")})


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _run(command: str, ids: tuple[str, ...], options: dict[str, Any]) -> Record:
    words = ["proxnet", command]
    for key, given in options.items():
        option = "--" + key.replace("_", "-")
        for value in _listed(given):
            if value is True:
                words.append(option)
            elif value is not None and value is not False:
                text = os.fsdecode(value) if isinstance(value, os.PathLike) else value
                words.append(f"{option}={text}")
    words += ["--", *(str(name) for given in ids for name in _listed(given))]
    _native.interrupt_commands(False)
    return wait_for(
        lambda: parsed(_native.json_of(words)),
        _native.Watch(),
        progress=False,
        stop=lambda: _native.interrupt_commands(True),
    )
