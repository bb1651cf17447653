"""A setting to offer the engineer in place of an order that the plant cannot hold."""

from collections.abc import Sequence

from shaftline.settings.root import Settings
from shaftline.settings.trial import TrialSettings
from shaftline.trial.levers import LeverWatch, ShaftLevers
from shaftline.trial.planning import floor_to_step, is_sailable, nearer_setting, rpm_lever
from shaftline.trial.record import Order

CONTROLLED_LOAD = 0.75
"""Above this share of the load limit, a lever that stops short is taken for a load controller's doing."""
STILL_S = 60


def overload_offer(order: Order, levers: ShaftLevers, settings: Settings) -> Order | None:
    if not (levers.rpm.now and levers.load):
        return None
    return nearer_setting(
        order, levers.rpm.now, levers.pitch.now, levers.load, settings.trial, settings.shafts
    )


def held_offer(
    order: Order, shafts: Sequence[ShaftLevers], trial: TrialSettings, impatient: bool
) -> Order | None:
    """The setting at which the levers rest, where a load controller holds them short of the order.

    Once `impatient`, any resting setting is offered.
    """
    watches = [lever for each in shafts for lever in (each.rpm, each.pitch) if not lever.on_order]
    if not watches or not (impatient or all(lever.still_s >= trial.window_s(STILL_S) for lever in watches)):
        return None
    if not (impatient or all(_is_held_back(each) for each in shafts)):
        return None
    rpm = _resting([each.rpm for each in shafts], order.engine_rpm, rpm_lever(trial).step, 0)
    rpm = min(rpm, *(each.shaft.engine.rated_rpm for each in shafts))
    if pitch := order.pitch_pct:
        pitch = min(_resting([each.pitch for each in shafts], pitch, trial.pitch_step_pct, 0.5), 100)
    offer = order.model_copy(update={"engine_rpm": rpm, "pitch_pct": pitch})
    return offer if offer != order and is_sailable(offer, [each.shaft for each in shafts]) else None


def _resting(levers: Sequence[LeverWatch], ordered: float, step: float, margin: float) -> float:
    """Short of the order it is rounded down, past a margin, so that the controller lets go."""
    if all(lever.on_order for lever in levers):
        return ordered
    held = min(lever.held or 0 for lever in levers)
    return floor_to_step(held - margin if held < ordered else held + step / 2, step)


def _is_held_back(levers: ShaftLevers) -> bool:
    rpm, pitch = levers.rpm, levers.pitch
    if rpm.on_order and pitch.on_order:
        return True
    if rpm.on_order:
        return (pitch.error or 0) < 0 and (pitch.has_travelled or (levers.load or 0) > CONTROLLED_LOAD)
    return pitch.on_order and (rpm.error or 0) < 0 and (levers.load or 0) > CONTROLLED_LOAD
