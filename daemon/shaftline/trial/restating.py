"""Works out again the values that follow from a repetition's means."""

from collections.abc import Mapping, Sequence

from shaftline.acquisition.reduction import REDUCED, reduction_factors
from shaftline.frame import combine_shafts
from shaftline.quantities import SHAFT_QUANTITIES
from shaftline.settings.shaft import Shaft
from shaftline.trial.record import Repetition, Trial, TrialConditions

AMBIENT = ("air_temperature_c", "air_pressure_kpa", "air_humidity_pct", "coolant_temperature_c")


def typed_ambient(conditions: TrialConditions) -> dict[str, float]:
    return {name: value for name in AMBIENT if (value := getattr(conditions, name)) is not None}


def with_shafts(repetition: Repetition, shafts: dict[str, dict[str, float]]) -> Repetition:
    """The repetition with other means for its shafts, and with the plant's means and errors to match."""
    old = repetition.means
    means = {name: value for name, value in old.items() if name not in SHAFT_QUANTITIES}
    means |= combine_shafts(list(shafts.values()))
    errors = {}
    for name, value in means.items():
        source = name if name in repetition.errors else REDUCED.get(name, name)
        if source in repetition.errors:
            errors[name] = repetition.errors[source] * (abs(value / old[source]) if old[source] else 1)
    return repetition.model_copy(update={"means": means, "errors": errors, "shafts": shafts})


def with_reduction(
    repetition: Repetition, shafts: Sequence[Shaft], lcv_kj_kg: float | None, typed: Mapping[str, float]
) -> Repetition:
    """Adds the reduced values that it lacks. `typed` stands in for ambient values that were not measured."""
    air = {**typed, **repetition.means}
    completed = dict(repetition.shafts)
    for shaft in shafts:
        if factors := reduction_factors(shaft.engine, air, lcv_kj_kg):
            means = completed[shaft.name]
            completed[shaft.name] = means | factors.apply(means) | means
    return repetition if completed == repetition.shafts else with_shafts(repetition, completed)


def with_true_speeds(trial: Trial) -> Trial:
    """With the log's known error taken out of each point, and out of the log's accuracy."""
    if not (known := trial.basis.log_error):
        return trial
    trial = trial.model_copy(deep=True)
    trial.basis.accuracy = trial.basis.accuracy.model_copy(update={"speed_log_pct": known.limit_pct})
    for repetition in (each for point in trial.points for each in point.repetitions):
        for values in (repetition.means, repetition.errors):
            if "stw_knots" in values:
                values["stw_knots"] /= known.factor
    return trial
