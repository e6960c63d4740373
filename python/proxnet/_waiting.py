"""Long calls, with progress and Ctrl-C."""

import atexit
import logging
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from . import _native
from .errors import Error

T = TypeVar("T")

POLL_SECONDS = 0.1
# Progress appears only for work that takes longer than this.
QUIET_SECONDS = 0.5
# How long Ctrl-C waits for the results so far. Work that has not ended by then ends unobserved.
GRACE_SECONDS = 1.5

log = logging.getLogger("proxnet")


class Progress:
    """One line on standard error, which each update overwrites."""

    def __init__(self, watch: _native.Watch, is_shown: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self.watch, self.is_shown = watch, is_watched if is_shown is None else is_shown
        self.began, self.width = time.monotonic(), 0

    def update(self) -> None:
        notes, (label, total, done, gap) = self.watch.poll()
        for note in notes:
            log.info(note)
        seconds = time.monotonic() - self.began
        if self.is_shown and seconds > QUIET_SECONDS:
            units = f": {done:,}" * bool(done or total) + f" of {total or 0:,}" * bool(total)
            shown_gap = "" if gap is None else f", gap {gap:.1e}"
            self.write(f"{label or 'preparing'}{units}{shown_gap}, {seconds:.0f} s")

    def write(self, line: str) -> None:
        if line or self.width:
            print(f"\r{line:{self.width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self.width = len(line)


def _await_callback(watch: _native.Watch, finished: threading.Event) -> None:
    """An interpreter that ends while compiled code is calling into it would abort."""
    while watch.is_calling() and not finished.wait(POLL_SECONDS):
        pass


def wait_for(
    work: Callable[[], T],
    watch: _native.Watch,
    progress: bool | None = None,
    stop: Callable[[], None] | None = None,
) -> T:
    """Does `work` on another thread, since only the main one can take Ctrl-C.

    The KeyboardInterrupt has the results so far as `result`, or None.
    """
    ended: dict[str, Any] = {}
    finished, line = threading.Event(), Progress(watch, progress)

    def run() -> None:
        try:
            ended["result"] = work()
        except BaseException as error:  # noqa: BLE001 - the waiting thread raises it.
            ended["error"] = error
        finished.set()

    try:
        threading.Thread(target=run, name="proxnet", daemon=True).start()
        while not finished.wait(POLL_SECONDS):
            line.update()
        line.update()
    except KeyboardInterrupt as interrupt:
        (stop or watch.stop)()
        finished.wait(GRACE_SECONDS)
        vars(interrupt)["result"] = ended.get("result")
        raise
    finally:
        if not finished.is_set():
            watch.abandon()
            atexit.register(_await_callback, watch, finished)
        line.write("")
    if type(ended.get("error")).__name__ == "PanicException":
        raise Error(f"a bug in proxnet stopped the work: {ended['error']}") from ended["error"]
    if "error" in ended:
        raise ended.pop("error")
    result: T = ended["result"]
    return result
