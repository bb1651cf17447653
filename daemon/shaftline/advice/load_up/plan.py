"""A load-up for the configured ship: her surge, limits and generator load put together."""

from collections.abc import Sequence

from shaftline.advice.load_up.programme import LoadUpPlanner, Programme, usual_range
from shaftline.advice.load_up.surge import ship_surge
from shaftline.advice.load_up.time_constant import recorded_time_constant_s
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import load_model, recent_frames
from shaftline.ship_model.generators import generator_load
from shaftline.ship_model.limits import PlantLimits
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.stated import ShipState
from shaftline.storage.ship_journal import journal_if_any


class LoadUpPlan(Programme):
    """The steps of a load-up that has not been started."""

    time_constant_s: float | None
    """The hull's, as learnt from recorded changes of speed. The steps do not depend on it."""


def ship_planner(
    settings: Settings, model: ShipModel | None, ship: ShipState, frames: Sequence[Frame]
) -> LoadUpPlanner:
    """`frames` are the most recent ones, and give the air and the shaft generator's load."""
    limits = None
    if settings.shafts:
        trial_kw = model.calibration.generator_kw if model and model.calibration else None
        generator = generator_load(settings.shafts, ship.generator_power_kw, frames, trial_kw)
        limits = PlantLimits(settings.shafts).with_generator(generator)
        limits = limits.in_air(frames[-1].ship.values) if frames else limits
    model = model and model.with_generator(ship.generator_power_kw, frames)
    return LoadUpPlanner(ship_surge(settings, model, ship.pitch_pct), limits, settings.load_up)


def plan_load_up(
    settings: Settings,
    ship: ShipState,
    steps_rpm: Sequence[float] | None = None,
    from_rpm: float | None = None,
    to_rpm: float | None = None,
) -> LoadUpPlan:
    """Times `steps_rpm`, or else finds the quickest programme."""
    with journal_if_any(settings) as journal:
        model = load_model(settings, journal) if settings.hull and not settings.load_up.laws else None
        time_constant_s = recorded_time_constant_s(journal) if journal else None
    if ship.pitch_pct is not None and not (model and model.controllable):
        raise InputError(
            "--pitch-pct needs a controllable pitch, and the ship's model in place of [load_up.laws]"
        )
    planner = ship_planner(settings, model, ship, recent_frames(settings))
    if steps_rpm is not None:
        programme = planner.timed(steps_rpm)
    else:
        start, end = usual_range(settings)
        programme = planner.quickest(
            start if from_rpm is None else from_rpm,
            end if to_rpm is None else to_rpm,
            or_nearest=to_rpm is None,
        )
    return LoadUpPlan(**dict(programme), time_constant_s=time_constant_s)
