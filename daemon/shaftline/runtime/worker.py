"""Runs one heavy job in a process of its own.

SciPy and Matplotlib would double the daemon's memory and hold up its frames, so the daemon never imports
them. A job is a function at a module's top level; where it needs them, it imports them in its body.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

from shaftline.errors import ShaftlineError
from shaftline.runtime.progress import JobProgress, progress_to, report_progress

log = logging.getLogger(__name__)

P = ParamSpec("P")
R = TypeVar("R")

TIMEOUT_S = 300
"""A worker that neither answers nor reports progress for this long is killed."""
_SEATS = threading.BoundedSemaphore(2)
"""A worker can take twice the daemon's memory, so more jobs than this wait their turn."""
_at_work: set[int] = set()
_in_process = ContextVar("in_process", default=False)


def a_worker_is_busy() -> bool:
    return bool(_at_work)


@contextmanager
def _counted() -> Iterator[None]:
    _at_work.add(threading.get_ident())
    try:
        yield
    finally:
        _at_work.discard(threading.get_ident())


@contextmanager
def jobs_in_process(wanted: bool = True) -> Iterator[None]:
    """Inside this block, `run_in_worker` starts no process: for a caller with no frames to hold up."""
    before = _in_process.set(wanted)
    try:
        yield
    finally:
        _in_process.reset(before)


def runs_jobs_in_process() -> bool:
    return _in_process.get()


def run_in_worker(job: Callable[P, R], *arguments: P.args, **keywords: P.kwargs) -> R:
    """Call `job` in a new process, and return its result or raise its ShaftlineError."""
    if _in_process.get():
        return _run_here(lambda: job(*arguments, **keywords), job.__name__)
    if not _SEATS.acquire(blocking=False):
        report_progress("Waiting for other work to finish")
        _SEATS.acquire()
    try:
        with _counted():
            outcome: R | ShaftlineError = _outcome_of(pickle.dumps((job, arguments, keywords)))
    except (EOFError, pickle.UnpicklingError, OSError) as error:
        raise ShaftlineError(f"{job.__name__} failed in its worker process; the log has the cause") from error
    finally:
        _SEATS.release()
    if isinstance(outcome, ShaftlineError):
        raise outcome
    return outcome


def _outcome_of(order: bytes) -> Any:
    """The worker sends any number of progress reports, and then the job's result or error."""
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        assert worker.stdin
        assert worker.stdout
        try:
            with _killed_when_late(worker), worker.stdin:
                worker.stdin.write(order)
            while True:
                with _killed_when_late(worker):
                    if not isinstance(message := pickle.load(worker.stdout), JobProgress):
                        worker.wait()
                        return message
                report_progress(message.stage, message.done, message.total)
        finally:
            worker.kill()


@contextmanager
def _killed_when_late(worker: subprocess.Popen[bytes]) -> Iterator[None]:
    timer = threading.Timer(TIMEOUT_S, worker.kill)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _run_here(job: Callable[[], R], name: str) -> R:
    try:
        # A job that asks for a worker of its own, as the workbook reader does against a crash, gets one.
        with jobs_in_process(False):
            return job()
    except ShaftlineError:
        raise
    except Exception as error:
        log.exception("%s failed", name)
        raise ShaftlineError(f"{name} failed; the log has the cause") from error


def _serve_one_job() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C in the daemon's terminal: no traceback.
    if hasattr(os, "nice"):
        os.nice(10)
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    job, arguments, keywords = pickle.load(sys.stdin.buffer)

    def send(message: object) -> None:
        pickle.dump(message, pipe)
        pipe.flush()

    try:
        with progress_to(send):
            outcome = job(*arguments, **keywords)
    except ShaftlineError as error:
        outcome = error
    send(outcome)


if __name__ == "__main__":
    _serve_one_job()
