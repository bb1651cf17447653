"""How far a long job has come. The job reports it from wherever it is, also from a worker process."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from shaftline.results import Result

T = TypeVar("T")
REPORT_EVERY = 2000


class JobProgress(Result):
    """What a long job is doing now."""

    stage: str
    done: int | None = None
    """In the stage's own measure, such as rows."""
    total: int | None = None


_listener: ContextVar[Callable[[JobProgress], None]] = ContextVar("listener", default=lambda progress: None)


def report_progress(stage: str, done: int | None = None, total: int | None = None) -> None:
    _listener.get()(JobProgress(stage=stage, done=done, total=total))


def counted(items: Iterable[T], stage: str) -> Iterator[T]:
    """The items, with their count reported now and then."""
    for done, item in enumerate(items):
        if done % REPORT_EVERY == 0:
            report_progress(stage, done)
        yield item


@contextmanager
def progress_to(listener: Callable[[JobProgress], None]) -> Iterator[None]:
    before = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(before)
