"""Puts the calm-water result of a trial together."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from shaftline.physics.wind import off_the_bow_deg
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.means import mean_direction
from shaftline.stats.region import MARGIN, Region
from shaftline.trial.calm_results import CalmWater, CalmWaterPoint, Leg, LogCheck, WeatherCorrection
from shaftline.trial.calm_water.effects import Effects, weather_effects
from shaftline.trial.calm_water.fitting import WEATHER, JointFit, fit_speed_and_power
from shaftline.trial.calm_water.log_check import check_log
from shaftline.trial.calm_water.runs import Runs
from shaftline.trial.calm_water.surfaces import InstrumentErrors, build_surfaces
from shaftline.trial.calm_water.unmetered_load import unmetered_load_kw
from shaftline.trial.calm_water.weather import RunWeather, weather_of
from shaftline.trial.common_errors import CommonErrors
from shaftline.trial.record import Point, Trial
from shaftline.trial.results import TrialResult

FEWEST_RUNS = 4
UNMETERED_LOAD = "Unmetered load"


def reduce_to_calm_water(trial: Trial, points: Sequence[Point], result: TrialResult) -> CalmWater | None:
    """None unless the result has a surface of the speed through water, and one of power or fuel."""
    names, basis = list(result.surfaces), trial.basis
    runs = Runs(points, basis.shafts)
    drive = "engine_power_kw" if runs.has_power else "fuel_kg_h"
    if not {"stw_knots", drive} <= set(names) or len(runs) < FEWEST_RUNS:
        return None
    if any(shaft.engine.type == "gas-turbine" for shaft in basis.shafts):
        # A turbine's reduced fuel belongs with its reduced rpm, which the hull does not feel.
        names = [name for name in names if name != "fuel_iso_kg_h"]
    region = _region(result)
    weather = weather_of(runs, trial)
    effects = weather_effects(runs, weather, trial)
    calm, sailed = (fit_speed_and_power(runs, region, each) for each in (effects, effects.about_the_mean()))
    log_check = check_log(runs, basis.accuracy.speed_log_pct)
    unmetered_kw = unmetered_load_kw(runs, basis.shafts)
    errors = _instrument_errors(trial, result, log_check, unmetered_kw)
    return CalmWater(
        surfaces=build_surfaces(runs, calm, region, errors, names),
        as_sailed=build_surfaces(runs, sailed, region, errors, names),
        points=list(_points(runs, effects, calm)),
        corrections=list(_corrections(effects, calm)),
        legs=[_leg(number, runs, weather) for number in np.unique(runs.legs).tolist()],
        is_corrected=bool(basis.particulars and weather.has_wind),
        needs=list(_needs(trial, runs, weather)),
        log_check=log_check,
        generator_drive_kw=float(runs.generator_drive_kw.mean()),
        unmetered_load_kw=unmetered_kw,
    )


def _region(result: TrialResult) -> Region:
    """Stretched to the further settings, and to any point that an overload's lighter orders left outside."""
    region = result.surfaces["stw_knots"].region
    settings = [
        (point.role, (point.means["engine_rpm"], point.means.get("pitch_pct", 0)))
        for point in result.points
        if "engine_rpm" in point.means
    ]
    return region.reaching(
        [at for role, at in settings if role == "further" or not region.contains(*at, slack=MARGIN)]
    )


def _instrument_errors(
    trial: Trial, result: TrialResult, log: LogCheck | None, unmetered_kw: float | None
) -> InstrumentErrors:
    accuracy = trial.basis.accuracy
    if log and log.is_out:
        limit_pct = math.sqrt(3) * math.hypot(log.error_pct, log.u95_pct / NORMAL_95)
        accuracy = accuracy.model_copy(update={"speed_log_pct": limit_pct})
    common = CommonErrors(trial.basis.shafts, accuracy)
    points = [point for point in result.points if "engine_rpm" in point.means]
    shifts = [common.at(point.means, point.shafts) for point in points]
    if unmetered_kw:
        # The interval of engine power then reaches to the suspected load, and advice keeps that much back.
        for each in shifts:
            each.setdefault("engine_power_kw", {})[UNMETERED_LOAD] = unmetered_kw / NORMAL_95
    return InstrumentErrors([point.means for point in points], shifts)


def _log_power_change(effects: Effects, fit: JointFit, losses: Floats) -> Floats:
    """ln(calm power) − ln(power sailed), for these losses of speed."""
    return floats((effects.torque_per_speed.value + fit.mean[-1]) * losses)


def _points(runs: Runs, effects: Effects, fit: JointFit) -> Iterator[CalmWaterPoint]:
    losses = effects.losses @ fit.mean[WEATHER]
    knots = runs.means("stw_knots") * np.exp(losses)
    sailed_kw = runs.propulsion_kw + runs.generator_drive_kw
    calm_kw = runs.propulsion_kw * np.exp(_log_power_change(effects, fit, losses) - effects.log_density)
    calm_kw += runs.generator_drive_kw.mean()
    fuel_kg_h = runs.fuel_kg_h() * calm_kw / sailed_kw
    counts = floats([len(group) for group in runs.repetitions])
    for number in np.unique(runs.numbers).tolist():
        own = runs.numbers == number
        speed, power, fuel, loss = np.average(
            floats([knots, calm_kw, fuel_kg_h, losses])[:, own], axis=1, weights=counts[own]
        ).tolist()
        yield CalmWaterPoint(
            number=number,
            legs=np.unique(runs.legs[own]).tolist(),
            stw_knots=speed,
            engine_power_kw=power if runs.has_power else None,
            fuel_kg_h=fuel if math.isfinite(fuel) else None,
            speed_correction_pct=100 * math.expm1(loss),
        )


def _corrections(effects: Effects, fit: JointFit) -> Iterator[WeatherCorrection]:
    mean_losses = effects.losses.mean(axis=0)
    for cause in (*dict.fromkeys(effects.causes), "all"):
        weights = mean_losses * [cause in (each, "all") for each in effects.causes]
        loss, variance = weights @ fit.mean[WEATHER], weights @ fit.covariance[WEATHER, WEATHER] @ weights
        density = effects.log_density.mean() if cause in ("water temperature", "all") else 0
        yield WeatherCorrection(
            cause=cause,
            speed_pct=100 * math.expm1(loss),
            speed_u95_pct=100 * NORMAL_95 * math.sqrt(max(float(variance), 0)),
            power_pct=100 * math.expm1(_log_power_change(effects, fit, floats(loss)) - density),
        )


def _leg(number: int, runs: Runs, weather: RunWeather) -> Leg:
    own = runs.legs == number
    headings = runs.headings_deg()[own]
    wind_deg = float(off_the_bow_deg(weather.wind_off_bow_deg[own]).mean())
    return Leg(
        number=number,
        heading_deg=mean_direction(headings) if np.isfinite(headings).all() else None,
        points=np.unique(runs.numbers[own]).tolist(),
        wind_m_s=float(weather.wind_m_s[own].mean()) if weather.has_wind else None,
        wind_off_bow_deg=wind_deg if weather.has_wind else None,
        wave_height_m=float(np.hypot(weather.wind_sea.height_m, weather.swell.height_m)[own].mean()),
    )


def _needs(trial: Trial, runs: Runs, weather: RunWeather) -> Iterator[str]:
    if not trial.basis.particulars:
        yield (
            "The weather's forces are unknown, as the hull is not described. Add [hull], and beam_m and "
            "draught_m under [ship]; then recompute the trial."
        )
    if not weather.has_wind:
        yield (
            "The wind was not measured, or not at enough points: wire wind_speed and wind_angle, or at least "
            "enter the sea state."
        )
    if trial.conditions.sea_state != 0:
        if not weather.wind_sea.is_entered:
            yield "The waves were estimated from the wind. Entering their height narrows the intervals."
        if not weather.swell.is_entered:
            yield "The swell was assumed. Entering its height and direction narrows the intervals."
    if np.isnan(weather.water_c).any():
        yield "The sea temperature was not measured or entered."
    if np.isnan(weather.depth_m).all():
        yield "The depth was not measured, and the water is taken as deep."
    elif np.isnan(runs.means("depth_m")).any():
        yield "The depth was lost at some points, which take that of the nearest one."
    if np.isnan(runs.headings_deg()).all():
        yield "The heading was not measured, so legs cannot be told apart, and the log cannot be checked."
    elif runs.legs.max() == 1:
        yield "The trial had one course. Out and back measures the weather's effect, and checks the log."
