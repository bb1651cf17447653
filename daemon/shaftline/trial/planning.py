"""From the configuration to a plan that the engine may sail."""

import math
from collections.abc import Sequence

from shaftline.errors import InputError
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import TrialSettings
from shaftline.trial.design import Lever, Setting, design, rpm_levels, widest_clear_range
from shaftline.trial.record import Order

OFFERED_LOAD = 0.97
"""The share of the load limit that a nearer setting aims for."""
# How torque grows with rpm and with pitch. The second errs low, so that an offer backs off far enough.
RPM_EXPONENT, PITCH_EXPONENT = 2, 1.5


def rpm_lever(trial: TrialSettings) -> Lever:
    if not trial.rpm:
        raise InputError("a trial needs its range of engine speed: add rpm = [lowest, highest] under [trial]")
    low, high = trial.rpm
    return Lever(low, high, trial.rpm_step or (5 if high - low >= 150 else 1))


def rpm_tolerance(trial: TrialSettings) -> float:
    return trial.rpm_tolerance or rpm_lever(trial).high / 100


def plan_trial(trial: TrialSettings, shafts: Sequence[Shaft]) -> list[Order]:
    """The plan in sailing order. One that cannot be sailed is refused, with a range that can."""
    rpm = rpm_lever(trial)
    pitch = Lever(*trial.pitch_pct, trial.pitch_step_pct) if trial.pitch_pct else None
    settings = design(rpm, pitch, gentle=trial.order == "gentle")
    levels = rpm_levels(rpm, two_factor=bool(pitch))
    if len(set(levels)) < len(levels):
        raise InputError(f"trial.rpm is too narrow for steps of {rpm.step:g} rpm: widen it, or set rpm_step")
    if pitch and len({setting.pitch_pct for setting in settings}) < 5:
        raise InputError("trial.pitch_pct is too narrow for its steps: widen it, or lower pitch_step_pct")
    if objections := _objections(levels, shafts):
        raise InputError(
            "\n".join(["This plan cannot be sailed:", *objections, _proposal(rpm, pitch, shafts)])
        )
    return _numbered(settings)


def plan_short_trial(
    settings: Sequence[tuple[float, float | None]], trial: TrialSettings, shafts: Sequence[Shaft]
) -> list[Order]:
    """A plan of just the given settings, such as those that complete a characteristic from service."""
    rpm_lever(trial)
    for rpm, pitch in settings:
        if (pitch is None) != (trial.pitch_pct is None):
            form = "RPM/PITCH, such as 700/90" if trial.pitch_pct else "an rpm alone, as the pitch is fixed"
            raise InputError(f"give each setting as {form}")
        if rpm <= 0 or not 0 < (100 if pitch is None else pitch) <= 100:
            raise InputError("a setting needs an rpm above 0, and a pitch above 0 and up to 100 %")
    if objections := _objections([rpm for rpm, _ in settings], shafts):
        raise InputError("\n".join(["These settings cannot be sailed:", *objections]))
    return _numbered([Setting(rpm, pitch, "corner") for rpm, pitch in settings])


def nearer_setting(
    order: Order, rpm: float, pitch: float | None, load: float, trial: TrialSettings, shafts: Sequence[Shaft]
) -> Order | None:
    """A lighter order, if this one would overload an engine that now runs at `load` times its limit."""
    load *= (order.engine_rpm / rpm) ** RPM_EXPONENT
    if order.pitch_pct and pitch and pitch > 0:
        load *= (order.pitch_pct / pitch) ** PITCH_EXPONENT
    if load <= 1:
        return None
    if order.pitch_pct:
        lighter = floor_to_step(
            order.pitch_pct * (OFFERED_LOAD / load) ** (1 / PITCH_EXPONENT), trial.pitch_step_pct
        )
        return order.model_copy(update={"pitch_pct": lighter})
    step = rpm_lever(trial).step
    slower = floor_to_step(order.engine_rpm * (OFFERED_LOAD / load) ** (1 / RPM_EXPONENT), step)
    while slower > 0 and _objections([slower], shafts):
        slower -= step
    return order.model_copy(update={"engine_rpm": slower}) if slower > 0 else None


def is_sailable(order: Order, shafts: Sequence[Shaft]) -> bool:
    ahead = order.engine_rpm > 0 and (order.pitch_pct is None or 0 < order.pitch_pct <= 100)
    return ahead and not _objections([order.engine_rpm], shafts)


def floor_to_step(value: float, step: float) -> float:
    return round(float(math.floor(value / step) * step), 6)


def _numbered(settings: Sequence[Setting]) -> list[Order]:
    return [Order(number=number, **setting._asdict()) for number, setting in enumerate(settings, 1)]


def _objections(levels: Sequence[float], shafts: Sequence[Shaft]) -> list[str]:
    objections = []
    for rpm in levels:
        for engine in (shaft.engine for shaft in shafts):
            if rpm > engine.rated_rpm:
                objections.append(f"  {rpm:g} rpm is past the rated speed, {engine.rated_rpm:g} rpm.")
            objections += [
                f"  {rpm:g} rpm lies in the barred range {low:g} to {high:g} rpm."
                for low, high in engine.barred_ranges
                if low <= rpm <= high
            ]
    return list(dict.fromkeys(objections))


def _proposal(rpm: Lever, pitch: Lever | None, shafts: Sequence[Shaft]) -> str:
    rated = min(shaft.engine.rated_rpm for shaft in shafts)
    barred = [span for shaft in shafts for span in shaft.engine.barred_ranges]
    for within in (rpm, Lever(0.3 * rated, rated, rpm.step)):
        if fit := widest_clear_range(within, bool(pitch), rated, barred):
            return f"This range fits: under [trial], set rpm = [{fit[0]:g}, {fit[1]:g}]"
    return "No range of engine speed is clear of the barred ranges."
