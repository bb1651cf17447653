"""Predicts which points of a plan would overload an engine, from the last trial or the ship's model."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from shaftline.advice.best_setting import Optimiser
from shaftline.advice.characteristic import Measured
from shaftline.advice.combinator import latest_advising_trial, trial_optimiser
from shaftline.errors import InputError
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import last_minutes, load_model
from shaftline.ship_model.generators import generator_notes
from shaftline.stats.arrays import floats
from shaftline.storage.journal import Journal
from shaftline.trial.record import Order

NEARLY = 0.9
"""Orders are rounded, so a point counts as inside a trial's region if it is at this share of its distance."""


class PlanCheck(NamedTuple):
    source: str | None
    """The trial or model behind the loads. None where nothing is known of the ship yet."""
    loads_pct: dict[int, float]
    """Of the load limit, by the point's number."""
    warnings: list[str]


def check_plan(plan: Sequence[Order], settings: Settings, journal: Journal | None) -> PlanCheck:
    """With the shaft generator's present load, if the journal has it."""
    if not (forecast := _from_trial(plan, settings, journal) or _from_model(settings, journal)):
        return PlanCheck(None, {}, [])
    source, optimiser = forecast
    if journal and optimiser.characteristic.generator:
        optimiser = optimiser.with_generator(frames=last_minutes(journal))
    rpm, pitch = floats([(order.engine_rpm, order.pitch_pct or 100) for order in plan]).T
    predicted = optimiser.load_pct(optimiser.characteristic.at_rpm(rpm, pitch)).tolist()
    # NaN, as where a model finds no steady speed, is left out too.
    loads_pct = {order.number: load for order, load in zip(plan, predicted, strict=True) if load > 0}
    warnings = [
        f"Point {order.number} ({order.setting}) is likely to overload the engine: "
        f"{loads_pct[order.number]:.0f} % of its limit, going by {source}. Narrow the ranges under [trial]."
        for order in plan
        if loads_pct.get(order.number, 0) > 100
    ]
    if (generator := optimiser.characteristic.generator) and generator.source == "unknown":
        warnings.append("The shaft generator's load is not known, and is left out of the predicted loads.")
    elif warnings:
        warnings += generator_notes(generator)
    measured = optimiser.characteristic if isinstance(optimiser.characteristic, Measured) else None
    if measured and measured.unmetered_kw:
        warnings.append(
            f"The fuel flow of {source} suggests an unmetered load of up to {measured.unmetered_kw:.0f} kW, "
            "which these loads leave out. If it is a shaft generator, add it to the configuration."
        )
    if measured and (beyond := _beyond(plan, measured)):
        warnings.append(
            f"The load at point{'s' * (len(beyond) > 1)} {', '.join(beyond)} is extrapolated beyond the "
            f"settings of {source}, and may be higher. Watch it there."
        )
    return PlanCheck(source, loads_pct, warnings)


def _beyond(plan: Sequence[Order], measured: Measured) -> list[str]:
    def inside(order: Order) -> bool:
        levers = zip((order.engine_rpm, order.pitch_pct or 100), measured.region.centre, strict=False)
        return bool(measured.region.contains(*(centre + NEARLY * (at - centre) for at, centre in levers)))

    return [str(order.number) for order in plan if not inside(order)]


Forecast = tuple[str, Optimiser]


def _from_trial(plan: Sequence[Order], settings: Settings, journal: Journal | None) -> Forecast | None:
    if not (trial := latest_advising_trial(journal) if journal else None):
        return None
    optimiser = trial_optimiser(trial, settings.shafts)
    usable = optimiser.characteristic.has_power and optimiser.fixed_pitch == (plan[0].pitch_pct is None)
    return (optimiser.characteristic.source, optimiser) if usable else None


def _from_model(settings: Settings, journal: Journal | None) -> Forecast | None:
    with suppress(InputError):
        model = load_model(settings, journal)
        return f"the ship's {'' if model.calibration else 'uncalibrated '}model", Optimiser.of_model(model)
    return None
