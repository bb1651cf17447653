"""Ends a piece of work at each of its flushes in turn, as a power cut would."""

import os
from functools import partial
from itertools import count

from shaftline.runtime import durable


def _flush(countdown, path):
    if next(countdown) == 0:
        os._exit(9)


def cut_at_each_flush(work):
    """Yields each number once `work(number)` has died at that flush, until a run is whole."""
    for number in count():
        if not (child := os.fork()):
            durable.sync = partial(_flush, count(number, -1))
            try:
                work(number)
                os._exit(0)
            finally:
                os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, 9)
        yield number
        if status == 0:
            return
