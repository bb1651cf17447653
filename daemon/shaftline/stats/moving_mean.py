"""The mean of a signal over its last few seconds."""

from collections import deque


class MovingMean:
    """Until the window has filled, the mean is of the samples that there are."""

    __slots__ = ("_samples", "_sum", "_window_s")

    def __init__(self, window_s: float) -> None:
        self._window_s = window_s
        self._samples: deque[tuple[float, float]] = deque()
        self._sum = 0.0

    def add(self, time_s: float, value: float) -> float:
        """Returns the mean, with this sample in it."""
        samples = self._samples
        while samples and samples[0][0] <= time_s - self._window_s:
            self._sum -= samples.popleft()[1]
        self._sum = self._sum + value if samples else value
        samples.append((time_s, value))
        return self._sum / len(samples)

    def clear(self) -> None:
        self._samples.clear()
