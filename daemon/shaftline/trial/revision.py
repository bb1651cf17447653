"""A finished trial, recomputed with corrected constants."""

import math
from collections.abc import Iterator, Mapping, Sequence

from shaftline.acquisition.calibration import load_calibrations, up_to
from shaftline.acquisition.derive import Derivation
from shaftline.acquisition.setup import Setup
from shaftline.errors import ConflictError, InputError
from shaftline.frame import Section
from shaftline.physics.torque import shaft_power_kw, thrust_from_bridge
from shaftline.records import event
from shaftline.settings.fuel import Grade
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import present_time
from shaftline.trial.kinds import trial_kind
from shaftline.trial.prediction import with_current_analysis
from shaftline.trial.record import Basis, Order, Particulars, Repetition, Trial
from shaftline.trial.restating import with_shafts
from shaftline.trial.store import load_trial, save_trial
from shaftline.version import __version__

UNTOUCHED = ("pitch_pct", "bridge_mv_v", "fuel_kg_h", "fuel_return_kg_h")
"""No constant that can be corrected afterwards enters these."""


def recompute_trial(
    journal: Journal,
    settings: Settings,
    trial_id: str,
    reason: str,
    new_zero: bool = False,
    now: float | None = None,
) -> Trial:
    """Store and return the trial's next revision, by the constants that are now configured.

    The fuel grade stays the one it was sailed on. So does the torque zero, unless `new_zero`.
    """
    old = load_trial(journal, trial_id)
    setup = setup_for_revision(journal, settings, old, new_zero)
    new = revise(old, setup.shafts, setup.grade, settings.accuracy, reason, Particulars.of(settings))
    new.basis.calibrations = setup.calibrations
    with journal.transaction():
        if load_trial(journal, old.id).revision != old.revision:
            raise ConflictError(f"trial {old.id} was revised meanwhile; look at its new revision first")
        save_trial(journal, new)
        text = f"Trial recomputed as revision {new.revision}: {reason}"
        journal.record(event(now or present_time(journal), "trial", text, trial=new.id))
    return new


def recompute_stored(settings: Settings, trial_id: str, reason: str, new_zero: bool, now: float) -> Trial:
    """`recompute_trial` as a job for the worker."""
    with open_journal(settings) as journal:
        return recompute_trial(journal, settings, trial_id, reason, new_zero, now)


def setup_for_revision(journal: Journal, settings: Settings, trial: Trial, new_zero: bool) -> Setup:
    calibrations = load_calibrations(journal)
    if not new_zero:
        calibrations = up_to(calibrations, trial.basis.calibrations)
    return Setup.of(settings, calibrations, trial.basis.fuel_grade)


def revise(
    trial: Trial,
    shafts: Sequence[Shaft],
    fuel: Grade,
    accuracy: Accuracy,
    note: str,
    particulars: Particulars | None = None,
) -> Trial:
    """The next revision, with its result.

    Each mean goes back to its signal, and forward again by the new constants. The zeros in `shafts` must be
    those that held during the trial. Without `particulars`, the trial keeps its own.
    """
    if trial.state not in ("complete", "aborted"):
        raise ConflictError(f"trial {trial.id} is {trial.state}; only one that has ended can be recomputed")
    old, revision = trial.basis, trial.revision + 1
    fuel = Grade(**fuel.model_dump(include=set(Grade.model_fields)))
    if obstacles := list(_obstacles(old, shafts, fuel)):
        raise InputError(f"trial {trial.id} cannot be recomputed: {'; '.join(obstacles)}")
    by_name = {shaft.name: shaft for shaft in shafts}
    pairs = [(before, by_name[before.name]) for before in old.shafts]
    particulars = particulars or old.particulars
    is_unchanged = all(before == after for before, after in pairs) and (fuel, accuracy, particulars) == (
        old.fuel,
        old.accuracy,
        old.particulars,
    )
    if is_unchanged and with_current_analysis(trial).result == trial.result:
        raise InputError(
            f"trial {trial.id} already has these constants; correct one in the configuration first"
        )

    rezeroed = {
        after.name: f"zero corrected in revision {revision}"
        for before, after in pairs
        if before.torque_zero.value != after.torque_zero.value
    }
    basis = Basis(
        log_error=trial.basis.log_error,
        shafts=[after for _, after in pairs],
        calibrations=old.calibrations | rezeroed,
        fuel_grade=old.fuel_grade,
        fuel=fuel,
        accuracy=accuracy,
        trial=old.trial,
        software=__version__,
        particulars=particulars,
    )
    revised = trial.model_copy(
        deep=True, update={"revision": revision, "revision_note": note, "basis": basis}
    )
    revised.plan = [_reordered(order, *pairs[0]) for order in trial.plan]
    for point in revised.points:
        point.order = _reordered(point.order, *pairs[0])
        point.repetitions = [_recomputed(repetition, old, basis) for repetition in point.repetitions]
    revised.result = trial_kind(trial.kind).analyse(revised)
    return revised


def _obstacles(old: Basis, shafts: Sequence[Shaft], fuel: Grade) -> Iterator[str]:
    """Changes whose effect the stored means do not show."""
    by_name = {shaft.name: shaft for shaft in shafts}
    if set(by_name) != {shaft.name for shaft in old.shafts}:
        yield f"its shafts are named {', '.join(shaft.name for shaft in old.shafts)}, and must stay so"
        return
    for before in old.shafts:
        after = by_name[before.name]
        changes = {
            "torque came from another kind of instrument": bool(before.torque_gauge)
            != bool(after.torque_gauge),
            "rpm was measured on the other side of the gear": (
                bool(before.channels.shaft_speed) != bool(after.channels.shaft_speed)
            ),
            "a shaft generator's meter has been added or removed since": (
                bool(before.channels.generator_power) != bool(after.channels.generator_power)
            ),
            "speed_signal was another": before.speed_signal != after.speed_signal,
            "the thrust gauge was another": bool(before.thrust_gauge) != bool(after.thrust_gauge),
        }
        yield from (f'on shaft "{before.name}", {what}' for what, changed in changes.items() if changed)
    if (density := old.fuel.density_15c_kg_m3) and density != fuel.density_15c_kg_m3:
        yield f"it keeps fuel as mass, not as volume, so density_15c_kg_m3 must stay {density:g}"


def _reordered(order: Order, before: Shaft, after: Shaft) -> Order:
    """Where the tachometer is on the shaft, another gear ratio moves every engine speed."""
    ratio = after.gear_ratio / before.gear_ratio if before.channels.shaft_speed else 1
    return order.model_copy(update={"engine_rpm": order.engine_rpm * ratio})


def _recomputed(repetition: Repetition, old: Basis, new: Basis) -> Repetition:
    shafts = {}
    for before, after in zip(old.shafts, new.shafts, strict=True):
        derivation = Derivation(after, new.calibrations.get(after.name, ""), new.fuel_grade, new.fuel)
        shafts[after.name] = _shaft_means(
            repetition.shafts[before.name], repetition.means, before, derivation
        )
    return with_shafts(repetition, shafts)


def _shaft_means(
    old: Mapping[str, float], air: Mapping[str, float], before: Shaft, derivation: Derivation
) -> dict[str, float]:
    after = derivation.shaft
    speed = "shaft_rpm" if before.channels.shaft_speed else "engine_rpm"
    section = Section({name: old[name] for name in (speed, *UNTOUCHED) if name in old})
    if before.channels.generator_power and "generator_power_kw" in old:
        section.values["generator_power_kw"] = old["generator_power_kw"]
    if "thrust_kn" in old:
        section.values["thrust_kn"] = _thrust_kn(old["thrust_kn"], before, after)
    if "torque_knm" in old:
        signal = old["torque_knm"] / before.torque_scale + before.torque_zero.value
        section.values["torque_knm"] = derivation.torque_knm(signal)
    unsigned, covariance = False, 0.0
    if {"torque_knm", "shaft_rpm", "shaft_power_kw"} <= old.keys():
        # Mean power also holds the covariance of torque and rpm, which scales with both.
        product = old["torque_knm"] * old["shaft_rpm"]
        unsigned = product < 0 < old["shaft_power_kw"]
        covariance = math.copysign(old["shaft_power_kw"], product) / shaft_power_kw(1, 1) - product
        covariance *= after.torque_scale / before.torque_scale
        covariance *= 1 if before.channels.shaft_speed else before.gear_ratio / after.gear_ratio
    derivation.complete(section, Section(dict(air)), unsigned, covariance)
    return section.values


def _thrust_kn(thrust_kn: float, before: Shaft, after: Shaft) -> float:
    if not (before.channels.thrust_bridge and (old := before.thrust_gauge) and (new := after.thrust_gauge)):
        return thrust_kn
    per_mv_v = thrust_from_bridge(old.ahead_sign, old.factor.value, before.section)
    zeroed_mv_v = 1000 * thrust_kn / per_mv_v + old.zero_mv_v.value - new.zero_mv_v.value
    return thrust_from_bridge(new.ahead_sign * zeroed_mv_v, new.factor.value, after.section) / 1000
