"""Where the levers stand against an order, and whether an engine is overloaded there.

All is judged on means: a wave moves rpm and load for a moment, and that is neither a lever nor an overload.
"""

from collections.abc import Sequence

from shaftline.acquisition.reduction import derating
from shaftline.frame import Frame
from shaftline.results import Result
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import TrialSettings
from shaftline.stats.moving_mean import MovingMean
from shaftline.trial.noise import Noise
from shaftline.trial.obstacles import Obstacle
from shaftline.trial.planning import rpm_tolerance
from shaftline.trial.record import Order

QUICK_S, SLOW_S, STANDING_S = 5, 30, 120


class LeverState(Result):
    """One shaft's levers against the order. What is not measured is null."""

    shaft: str
    engine_rpm: float | None
    pitch_pct: float | None
    rpm_error: float | None
    """Measured less ordered."""
    pitch_error: float | None
    rpm_ok: bool
    pitch_ok: bool
    load: float | None
    """Power over the engine's limit at this speed."""


class LeverWatch:
    """The rpm or the pitch of one shaft, against its order."""

    def __init__(self, trial: TrialSettings, ordered: float | None, tolerance: float) -> None:
        self.now: float | None = None
        self.held: float | None = None
        """The slow mean."""
        self.on_order = ordered is None
        self.has_moved = False
        """True for the one frame in which a move is seen."""
        self.has_travelled = False
        """Whether it has moved at all since the order was given."""
        self.still_s = 0.0
        self._ordered, self._tolerance = ordered, tolerance
        self._quick, self._slow, self._standing = (
            MovingMean(trial.window_s(each)) for each in (QUICK_S, SLOW_S, STANDING_S)
        )
        self._first: float | None = None
        self._still_since_s: float | None = None

    @property
    def error(self) -> float | None:
        return None if self.now is None or self._ordered is None else self.now - self._ordered

    def read(self, time_s: float, value: float | None, scatter: float) -> None:
        self.has_moved = False
        if value is None or self._ordered is None:
            self.now = value
            return
        self.now, self.held = self._quick.add(time_s, value), self._slow.add(time_s, value)
        standing, was_on_order = self._standing.add(time_s, value), self.on_order
        # A lever that has arrived is given room for its scatter, so that one near the limit does not flicker.
        self.on_order = (
            abs(self.now - self._ordered) <= self._tolerance + 3 * scatter
            and abs(self.held - self._ordered) <= self._tolerance + scatter
            if was_on_order
            else abs(self.now - self._ordered) <= self._tolerance
        )
        self.has_moved = abs(self.held - standing) > max(self._tolerance / 2, 2 * scatter)
        self._first = value if self._first is None else self._first
        self.has_travelled |= abs(self.now - self._first) > self._tolerance
        if self.has_moved or self.on_order != was_on_order or self._still_since_s is None:
            self._slow.clear()
            self._standing.clear()
            self._still_since_s = time_s
        self.still_s = time_s - self._still_since_s


class ShaftLevers:
    """One shaft's two levers, and its engine's load."""

    def __init__(self, shaft: Shaft, order: Order, trial: TrialSettings) -> None:
        self.shaft = shaft
        self.rpm = LeverWatch(trial, order.engine_rpm, rpm_tolerance(trial))
        self.pitch = LeverWatch(trial, order.pitch_pct, trial.pitch_tolerance_pct)
        self.load: float | None = None
        self.is_overloaded = False
        self._quick_load, self._slow_load = (MovingMean(trial.window_s(each)) for each in (QUICK_S, SLOW_S))

    def read(self, frame: Frame, noise: Noise) -> None:
        values, time_s = frame.shafts[self.shaft.name].values, frame.elapsed_s
        rpm, power = values.get("engine_rpm"), values.get("engine_power_kw")
        self.rpm.read(time_s, rpm, noise.engine_rpm)
        self.pitch.read(time_s, values.get("pitch_pct"), noise.pitch_pct)
        engine = self.shaft.engine
        limit = engine.power_limit_kw(rpm, derating(engine, frame.ship.values)) if rpm else 0
        if power is None or limit <= 0:
            self.load, self.is_overloaded = None, False
            return
        quick, slow = self._quick_load.add(time_s, power / limit), self._slow_load.add(time_s, power / limit)
        # The cap keeps a noisy torque signal from hiding a real overload.
        allowance = min(3 * noise.power_pct / 100, 0.05)
        self.is_overloaded = quick > 1 + allowance or (slow > 1 and quick > 1 - allowance)
        self.load = max(quick, slow) if self.is_overloaded else quick

    def state(self) -> LeverState:
        rpm, pitch = self.rpm, self.pitch
        return LeverState(
            shaft=self.shaft.name,
            engine_rpm=rpm.now,
            pitch_pct=pitch.now,
            rpm_error=rpm.error,
            pitch_error=pitch.error,
            rpm_ok=rpm.on_order,
            pitch_ok=pitch.on_order,
            load=self.load,
        )


def lever_obstacle(shafts: Sequence[ShaftLevers], trial: TrialSettings) -> Obstacle | None:
    """What to do with the levers, or that one has been moved within its tolerance."""
    corrections, moved = [], False
    for levers in shafts:
        whose = f"{levers.shaft.name} " if len(shafts) > 1 else ""
        for what, unit, lever in (("speed", "rpm", levers.rpm), ("pitch", "%", levers.pitch)):
            moved |= lever.has_moved
            if not lever.on_order and (error := lever.error) is not None:
                amount = f"{abs(error):.{0 if abs(error) >= 5 else 1}f}"
                corrections.append(f"{'lower' if error > 0 else 'raise'} {whose}{what} by {amount} {unit}")
    if corrections:
        return Obstacle("levers", " and ".join(corrections), trial.window_s(QUICK_S))
    return Obstacle("levers", "a lever has moved", trial.window_s(SLOW_S)) if moved else None
