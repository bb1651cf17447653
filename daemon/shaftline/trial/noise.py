"""How much the signals scatter today. A trial's limits are widened by it, so that a seaway trips none."""

from collections import defaultdict, deque
from statistics import median_low

import numpy as np

from shaftline.frame import Frame
from shaftline.results import Result
from shaftline.trial.checks import Checks
from shaftline.trial.heading import UnwoundHeading

STOPPED_RPM = 10
FEWEST_SAMPLES = 5


class Noise(Result):
    """Standard deviations about the trend. A signal that is not measured has its size on an ordinary day."""

    speed_knots: float = 0.1
    rudder_deg: float = 2
    heading_deg: float = 1.5
    engine_rpm: float = 1
    pitch_pct: float = 0.3
    power_pct: float = 1.5
    """Of engine power, in per cent of its mean."""
    fuel_pct: float = 2


class NoiseMeter:
    """Cuts the frames into spans, and gives the median of the last spans' scatter.

    The median passes over the spans in which a lever or the helm was moved.
    """

    def __init__(self, checks: Checks, span_s: float, spans: int) -> None:
        self.noise = Noise()
        self.has_measured = False
        self._span_s = span_s
        self._quantities = {
            "speed_knots": checks.speed or "",
            "rudder_deg": "rudder_deg",
            "engine_rpm": "engine_rpm",
            "pitch_pct": "pitch_pct",
            "power_pct": "engine_power_kw",
            "fuel_pct": "fuel_kg_h",
        }
        self._heading = UnwoundHeading(checks.turn)
        self._rows: list[dict[str, float]] = []
        self._scatter: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=spans))

    def on_frame(self, frame: Frame) -> None:
        row = frame.plant()
        row["elapsed_s"] = frame.elapsed_s
        if (heading := self._heading.read(frame)) is not None:
            row["unwound_deg"] = heading
        self._rows.append(row)
        if frame.elapsed_s - self._rows[0]["elapsed_s"] >= self._span_s:
            self._close_span()

    def _close_span(self) -> None:
        rows, self._rows = self._rows, []
        # With the engine stopped, power and fuel are all scatter, which says nothing of a trial.
        if any(abs(row.get("engine_rpm", STOPPED_RPM)) < STOPPED_RPM for row in rows):
            return
        for field, quantity in (self._quantities | {"heading_deg": "unwound_deg"}).items():
            samples = [(row["elapsed_s"], row[quantity]) for row in rows if quantity in row]
            if len(samples) < FEWEST_SAMPLES:
                continue
            times, values = np.array(samples).T
            mean, times = values.mean(), times - times.mean()
            scatter = float(np.std(values - times * (times @ (values - mean)) / (times @ times), ddof=2))
            if field not in ("power_pct", "fuel_pct"):
                self._scatter[field].append(scatter)
            elif mean > 0:
                self._scatter[field].append(100 * scatter / float(mean))
        self.noise = Noise(**{field: median_low(spans) for field, spans in self._scatter.items()})
        self.has_measured = bool(self._scatter)
