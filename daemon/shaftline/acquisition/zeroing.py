"""Works out a zero or a span check from frames, and refuses frames that cannot give one."""

import math
from collections.abc import Sequence
from statistics import fmean, pstdev
from typing import NamedTuple

from shaftline.acquisition.calibration import Calibration, calibration_id, signal_unit
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.physics.torque import shunt_strain
from shaftline.settings.base import relative_u
from shaftline.settings.shaft import Shaft
from shaftline.stats.means import standard_error

# As shares of the rated speed.
STOPPED, ON_TURNING_GEAR = 0.005, 0.05
# As shares of the rated torque.
TRAPPED_FRICTION, MOST_SCATTER, MOST_DRIFT = 0.005, 0.02, 0.1
FRICTION_ASYMMETRY = 0.1
"""The relative difference allowed between bearing friction ahead and astern."""
LEAST_FRICTION = 0.001
"""As a share of the rated torque. A smaller change between two runs does not show a reversal."""
MOST_WAY_KNOTS = 1
"""Above this speed through water, the flow loads a stopped propeller."""


STOPPED_METHOD, TURNED_METHOD = "stopped", "turned both ways"


class MissingSignalError(InputError):
    """A frame lacks the speed or the torque. The next may have them."""


class ZeroRun(NamedTuple):
    """One step of a zeroing: each frame's torque signal and engine speed."""

    signals: Sequence[float]
    rpms: Sequence[float]


def signal_of(frame: Frame, shaft: Shaft, turning: bool = False) -> float:
    """The unzeroed torque signal, from a frame in which nothing loads the shaft."""
    section = frame.shafts[shaft.name]
    for name, label in (
        ("engine_rpm", "speed"),
        ("bridge_mv_v" if shaft.torque_gauge else "torque_knm", "torque"),
    ):
        if name not in section.values:
            reason = section.missing.get(name, "it has no channel")
            raise MissingSignalError(
                f"the {shaft.name} shaft's {label} is missing ({reason}); check its instrument"
            )
    rpm = section.values["engine_rpm"]
    if abs(rpm) > (ON_TURNING_GEAR if turning else STOPPED) * shaft.engine.rated_rpm:
        raise InputError(
            f"the {shaft.name} shaft is under power, with the engine at {rpm:.0f} rpm; stop it first"
        )
    if abs(knots := frame.ship.values.get("stw_knots", 0)) > MOST_WAY_KNOTS:
        raise InputError(
            f"the ship is making {knots:.1f} knots, which loads the propeller; wait until she lies still"
        )
    if shaft.torque_gauge:
        return section.values["bridge_mv_v"]
    return section.values["torque_knm"] / shaft.torque_scale + shaft.torque_zero.value


def zero(
    shaft: Shaft, runs: Sequence[ZeroRun], time: float, fresh_start: bool, first: bool, unsigned_rpm: bool
) -> Calibration:
    """From one run with the shaft stopped, or two with it turned ahead and astern so that friction cancels.

    Two runs in which the tachometer saw no turning count as a stopped shaft.
    """
    levels = [steady_level(shaft, run.signals) for run in runs]
    value = fmean(mean for mean, _ in levels)
    scatter_u = math.hypot(*(error for _, error in levels)) / len(levels)
    rated = _rated_signal(shaft)
    half_step = math.copysign(1, shaft.torque_scale) * (levels[0][0] - value)
    reverses = half_step > max(LEAST_FRICTION * rated, 4 * scatter_u)
    turned = len(runs) > 1 and _turned_both_ways(runs, reverses if unsigned_rpm else None)
    friction = FRICTION_ASYMMETRY * abs(half_step) if turned else TRAPPED_FRICTION * rated + abs(half_step)
    drift = abs(value - shaft.torque_zero.value) / rated
    if drift > MOST_DRIFT and not (fresh_start or first):
        raise InputError(
            f"the zero would move by {100 * drift:.0f} % of rated torque, which is more than drift. "
            "Check that the shunt is off and nothing loads the shaft; "
            "if the gauge was replaced, zero it as a new gauge (--new-gauge)"
        )
    return Calibration(
        id=calibration_id(shaft.name, "zero", time),
        shaft=shaft.name,
        time=time,
        kind="zero",
        method=TURNED_METHOD if turned else STOPPED_METHOD,
        unit=signal_unit(shaft),
        value=value,
        standard_uncertainty=math.hypot(scatter_u, friction / math.sqrt(3)),
        expected=shaft.torque_zero.value,
        fresh_start=fresh_start,
    )


def _turned_both_ways(runs: Sequence[ZeroRun], friction_reverses: bool | None) -> bool:
    """`friction_reverses` is for a tachometer that gives no direction. Turning one way only is refused."""
    ahead, astern = (_direction(run.rpms) for run in runs)
    if not ahead and not astern:
        return False
    if ahead * astern < 0 or (ahead and astern and friction_reverses):
        return True
    raise InputError(
        "the shaft was not seen to turn both ways, so friction would not cancel; nothing was recorded. "
        "Keep it turning through each step, or stop it and zero it at rest"
    )


def _direction(rpms: Sequence[float]) -> int:
    """1 or -1, or 0 where the mean is within the noise or the shaft stood for part of the run."""
    mean = fmean(rpms)
    is_turning = abs(mean) > 4 * (standard_error(rpms) or 0) and fmean(rpm * mean > 0 for rpm in rpms) >= 0.9
    return int(math.copysign(is_turning, mean))


def expected_shunt_step(shaft: Shaft) -> tuple[float, float]:
    """In mV/V, with its standard uncertainty."""
    gauge = shaft.torque_gauge
    if not (gauge and gauge.resistance_ohm and gauge.shunt_ohm):
        raise InputError(
            f'shaft "{shaft.name}": a shunt check needs resistance_ohm and shunt_ohm under [shaft.gauge]; '
            "set-up asks for them in its step Torque"
        )
    arm, shunt, factor = gauge.resistance_ohm, gauge.shunt_ohm, gauge.factor.value
    step = 1000 * factor * shunt_strain(arm.value, shunt.value, factor)
    return step, step * math.hypot(
        arm.u / arm.value, shunt.u / shunt.value, relative_u(gauge.amplifier_limit_pct)
    )


def shunt_check(shaft: Shaft, off: Sequence[float], on: Sequence[float], time: float) -> Calibration:
    """A shunt check passes if the step is right within twice its uncertainty. No correction is applied."""
    expected, expected_u = expected_shunt_step(shaft)
    (before, before_u), (after, after_u) = steady_level(shaft, off), steady_level(shaft, on)
    step, step_u = abs(after - before), math.hypot(before_u, after_u)
    if step < expected / 10:
        raise InputError("the signal hardly moved, so the shunt was not switched on; nothing was recorded")
    return Calibration(
        id=calibration_id(shaft.name, "shunt", time),
        shaft=shaft.name,
        time=time,
        kind="shunt",
        method="shunt across one arm",
        unit=signal_unit(shaft),
        value=step,
        standard_uncertainty=step_u,
        expected=expected,
        passed=abs(step - expected) <= 2 * math.hypot(expected_u, step_u),
    )


def _rated_signal(shaft: Shaft) -> float:
    return shaft.rated_torque_knm / abs(shaft.torque_scale)


def steady_level(shaft: Shaft, signals: Sequence[float]) -> tuple[float, float]:
    """The mean and its standard error. A signal that wanders is refused."""
    if (scatter := pstdev(signals) / _rated_signal(shaft)) > MOST_SCATTER:
        raise InputError(
            f"the signal wandered by {100 * scatter:.0f} % of rated torque; let it settle and try again"
        )
    return fmean(signals), standard_error(signals) or 0.0
