"""Runs one heavy job in a process of its own.

SciPy and Matplotlib would double the daemon's memory and hold up its frames, so the daemon never imports
them. A job is a function at a module's top level; where it needs them, it imports them in its body.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from shaftline.errors import ShaftlineError

P = ParamSpec("P")
R = TypeVar("R")

TIMEOUT_S = 300
_SEATS = threading.BoundedSemaphore(2)
"""A worker can take twice the daemon's memory, so more jobs than this wait their turn."""
_at_work: set[int] = set()


def a_worker_is_busy() -> bool:
    return bool(_at_work)


@contextmanager
def _counted() -> Iterator[None]:
    _at_work.add(threading.get_ident())
    try:
        yield
    finally:
        _at_work.discard(threading.get_ident())


def run_in_worker(job: Callable[P, R], *arguments: P.args, **keywords: P.kwargs) -> R:
    """Call `job` in a new process, and return its result or raise its ShaftlineError."""
    try:
        with _SEATS, _counted():
            done = subprocess.run(
                [sys.executable, "-P", "-m", __name__],
                input=pickle.dumps((job, arguments, keywords)),
                stdout=subprocess.PIPE,
                timeout=TIMEOUT_S,
                check=True,
            )
    except (subprocess.SubprocessError, OSError) as error:
        raise ShaftlineError(f"{job.__name__} failed in its worker process; the log has the cause") from error
    outcome: R | ShaftlineError = pickle.loads(done.stdout)
    if isinstance(outcome, ShaftlineError):
        raise outcome
    return outcome


def _serve_one_job() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C in the daemon's terminal: no traceback.
    if hasattr(os, "nice"):
        os.nice(10)
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    job, arguments, keywords = pickle.load(sys.stdin.buffer)
    try:
        outcome = job(*arguments, **keywords)
    except ShaftlineError as error:
        outcome = error
    pickle.dump(outcome, pipe)


if __name__ == "__main__":
    _serve_one_job()
