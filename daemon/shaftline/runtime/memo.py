"""Remembers slow answers for as long as all that they were worked out from stays the same."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass
class _Remembered(Generic[T]):
    lock: threading.Lock = field(default_factory=threading.Lock)
    known: tuple[object, T] | None = None
    """The basis, and the answer."""


class Memo(Generic[T]):
    """Holds the answers to the last few questions. Those who ask the same at once wait for one answer."""

    def __init__(self, size: int = 4) -> None:
        self._size, self._lock = size, threading.Lock()
        self._questions: dict[Hashable, _Remembered[T]] = {}

    def answer(self, question: Hashable, basis: Callable[[], object], work_out: Callable[[], T]) -> T:
        """`basis` must give another value whenever `work_out` could. A failure is not remembered."""
        with self._lock:
            remembered = self._questions.pop(question, _Remembered())
            self._questions[question] = remembered  # Now the newest.
            while len(self._questions) > self._size:
                del self._questions[next(iter(self._questions))]
        with remembered.lock:
            before = basis()
            if remembered.known and remembered.known[0] == before:
                return remembered.known[1]
            answer = work_out()
            # What changed meanwhile may or may not be in the answer.
            remembered.known = (before, answer) if basis() == before else None
            return answer
