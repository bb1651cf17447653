"""Analyses one shaft's torque stream, a few turns at a time."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from shaftline.frame import Frame
from shaftline.physics.torque import shear_stress_mpa
from shaftline.settings.shaft import Shaft
from shaftline.settings.vibration import StressLimit
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.vibration.orders import fit_orders, orders_of
from shaftline.vibration.results import OrderAmplitude, ShaftVibration

CYCLES = 2
"""Of the lowest order in a window, and at least as many turns. A longer one would blur a critical."""
SHORTEST_S, LONGEST_S = 1, 10
LEAST_SPEED = 0.1
"""As a share of the rated speed."""
RATE_TOLERANCE, LATE_S = 0.02, 0.25
"""The count of samples may differ by this share from the stated rate, and by a batch that is this late."""
COUNTED_S = 30
WRONG_RATE = "samples a second arrive"


class _Piece(NamedTuple):
    """One frame's samples."""

    elapsed_s: float
    period_s: float
    torque_knm: Floats
    turns_per_s: float


class ShaftAnalyser:
    def __init__(self, shaft: Shaft, blades: int | None) -> None:
        assert shaft.vibration
        self.shaft, self._rules = shaft, shaft.vibration
        self.orders = orders_of(shaft, shaft.vibration.blades or blades)
        self._mpa_per_knm = shear_stress_mpa(1, shaft.section)
        self._pieces: deque[_Piece] = deque()
        self._counts: deque[tuple[float, int]] = deque()
        self._last_s: float | None = None

    def analyse(self, frame: Frame, torque_knm: Floats) -> ShaftVibration:
        """`torque_knm` are the samples of this frame, in order."""
        values = frame.shafts[self.shaft.name].values
        period_s = math.inf if self._last_s is None else frame.elapsed_s - self._last_s
        self._last_s, rpm = frame.elapsed_s, abs(values.get("engine_rpm", 0))
        if lacking := [name for name in ("torque_knm", "engine_rpm") if name not in values]:
            return self._begin_anew(f"{lacking[0]} is missing")
        if rpm < LEAST_SPEED * self.shaft.engine.rated_rpm:
            return self._begin_anew("the shaft turns too slowly")
        if not 0 < period_s <= COUNTED_S or abs(len(torque_knm) / self._rules.sample_hz - period_s) > LATE_S:
            return self._begin_anew(self._wrong_rate(len(torque_knm) / period_s))
        self._pieces.append(_Piece(frame.elapsed_s, period_s, torque_knm, rpm / self.shaft.gear_ratio / 60))
        while frame.elapsed_s - self._pieces[0].elapsed_s > max(LONGEST_S, 2 * period_s):
            self._pieces.popleft()
        return ShaftVibration(reason=reason) if (reason := self._rate_fault()) else self._fitted()

    def _begin_anew(self, reason: str) -> ShaftVibration:
        self._pieces.clear()
        self._counts.clear()
        return ShaftVibration(reason=reason)

    def _rate_fault(self) -> str | None:
        self._counts.append((self._pieces[-1].period_s, len(self._pieces[-1].torque_knm)))
        seconds, count = map(sum, zip(*self._counts, strict=True))
        if seconds > COUNTED_S:
            self._counts.popleft()
        is_off = abs(count / self._rules.sample_hz - seconds) > RATE_TOLERANCE * seconds + LATE_S
        return self._wrong_rate(count / seconds) if is_off else None

    def _wrong_rate(self, rate_hz: float) -> str:
        if not rate_hz:
            return "the stream has only just begun, or has paused"
        return f"{rate_hz:.0f} {WRONG_RATE}, where sample_hz says {self._rules.sample_hz:g}"

    def _fitted(self) -> ShaftVibration:
        pieces, sample_hz = self._pieces, self._rules.sample_hz
        turns = CYCLES / min(self.orders[0].cycles, 1)
        window_s = max(turns / pieces[-1].turns_per_s, SHORTEST_S)
        samples = np.concatenate([piece.torque_knm for piece in pieces])
        if window_s > LONGEST_S:
            return ShaftVibration(reason="the shaft turns too slowly")
        if len(pieces) < 2 or len(samples) < window_s * sample_hz:
            return ShaftVibration(reason="the stream has only just begun, or has paused")
        # Each frame's speed holds for its middle. Times count from the middle of the window.
        ago_s = (
            floats([own.elapsed_s - own.period_s / 2 - pieces[-1].elapsed_s for own in pieces]) + window_s / 2
        )
        near = ago_s >= min(-window_s / 2 - 1, ago_s[-2])
        change, speed = np.polyfit(ago_s[near], floats([own.turns_per_s for own in pieces])[near], 1)
        highest = self._rules.highest_hz / max(speed + abs(change) * window_s / 2, 1e-9)
        carried = floats([own.cycles for own in self.orders if own.cycles <= highest])
        if not len(carried) or speed <= 0:
            return ShaftVibration(
                reason=f"the stream carries up to {self._rules.highest_hz:g} Hz, below every order"
            )
        fit = fit_orders(samples[-round(window_s * sample_hz) :], sample_hz, carried, speed, change)
        rpm, mpa = 60 * self.shaft.gear_ratio * fit.turns_per_s, self._mpa_per_knm
        orders = [
            OrderAmplitude(
                order=own.cycles,
                source=own.source,
                frequency_hz=own.cycles * fit.turns_per_s,
                stress_mpa=mpa * fit.amplitudes[at] if at < len(carried) else None,
                torque_knm=fit.amplitudes[at] if at < len(carried) else None,
                u95_mpa=self._u95_mpa(fit.amplitudes[at], fit.amplitudes_u[at])
                if at < len(carried)
                else None,
                reason=None
                if at < len(carried)
                else f"above the {self._rules.highest_hz:g} Hz that the stream carries",
            )
            for at, own in enumerate(self.orders)
        ]
        return ShaftVibration(
            engine_rpm=rpm,
            rpm_per_s=60 * self.shaft.gear_ratio * fit.turns_per_s2,
            mean_torque_knm=fit.mean,
            stress_mpa=mpa * fit.half_range,
            continuous_limit_mpa=_limit_at(self._rules.continuous_limit, rpm),
            transient_limit_mpa=_limit_at(self._rules.transient_limit, rpm),
            orders=tuple(orders),
        )

    def _u95_mpa(self, torque_knm: float, noise_knm: float) -> float:
        return NORMAL_95 * self._mpa_per_knm * math.hypot(noise_knm, torque_knm * self.shaft.torque_scale_u)


def _limit_at(limit: StressLimit, rpm: float) -> float | None:
    """Beyond the speeds that were typed, the nearest row holds."""
    return float(np.interp(rpm, *floats(limit).T)) if limit else None
