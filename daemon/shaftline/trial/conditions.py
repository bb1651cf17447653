"""The conditions in which a trial was sailed."""

from statistics import fmean

from shaftline.trial.record import Trial
from shaftline.trial.restating import typed_ambient

CONDITIONS = (
    "true_wind_m_s",
    "depth_m",
    "water_temperature_c",
    "air_temperature_c",
    "air_pressure_kpa",
    "air_humidity_pct",
    "moisture_ratio",
    "coolant_temperature_c",
)


def measured(trial: Trial, name: str) -> list[float]:
    """The quantity's mean at each point that has it."""
    points = trial.result.points if trial.result else []
    return [point.means[name] for point in points if name in point.means]


def mean_condition(trial: Trial, name: str) -> float | None:
    """Draught marks that were read by eye count before a gauge; a typed-in ambient value comes after one."""
    if name == "draught_m" and trial.conditions.draught_m:
        return trial.conditions.draught_m
    values = measured(trial, name)
    return fmean(values) if values else typed_ambient(trial.conditions).get(name)
