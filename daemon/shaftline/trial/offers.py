"""A setting to offer the engineer in place of an order that the plant cannot hold."""

from collections.abc import Sequence

from shaftline.settings.root import Settings
from shaftline.settings.trial import TrialSettings
from shaftline.trial.levers import ShaftLevers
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

    It is rounded down, so that the controller lets go. Once `impatient`, any resting setting is offered.
    """
    watches = [lever for each in shafts for lever in (each.rpm, each.pitch) if not lever.on_order]
    if not watches or not (impatient or all(lever.still_s >= trial.window_s(STILL_S) for lever in watches)):
        return None
    if not (impatient or all(_is_held_back(each) for each in shafts)):
        return None
    rpm = min(order.engine_rpm if each.rpm.on_order else each.rpm.held or 0 for each in shafts)
    if rpm != order.engine_rpm:
        rpm = floor_to_step(rpm, rpm_lever(trial).step)
    if (pitch := order.pitch_pct) and not all(each.pitch.on_order for each in shafts):
        pitch = floor_to_step(min(each.pitch.held or 0 for each in shafts) - 0.5, trial.pitch_step_pct)
    offer = order.model_copy(update={"engine_rpm": rpm, "pitch_pct": pitch})
    return offer if offer != order and is_sailable(offer, [each.shaft for each in shafts]) else None


def _is_held_back(levers: ShaftLevers) -> bool:
    rpm, pitch = levers.rpm, levers.pitch
    if rpm.on_order and pitch.on_order:
        return True
    if rpm.on_order:
        return (pitch.error or 0) < 0 and (pitch.has_travelled or (levers.load or 0) > CONTROLLED_LOAD)
    return pitch.on_order and (rpm.error or 0) < 0 and (levers.load or 0) > CONTROLLED_LOAD
