"""From the fitted coefficients to a surface for each quantity, with its uncertainty."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from shaftline.stats import surface
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.least_squares import solver
from shaftline.stats.log_surface import LogSurfaceFit, cubic_slopes, cubic_terms, log_settings
from shaftline.stats.region import Region
from shaftline.trial.calm_water.fitting import FUEL_SYSTEM_U, POWER, SPEED, TERMS, JointFit, fit_sfoc
from shaftline.trial.calm_water.runs import USUAL_SFOC_KG_KWH, Runs
from shaftline.trial.common_errors import Shifts

QUADRATIC_TERMS = 6


class InstrumentErrors(NamedTuple):
    """At each point: its means, and how each shared error would shift them."""

    means: Sequence[Mapping[str, float]]
    shifts: Sequence[Shifts]


class _AtNodes(NamedTuple):
    """A quantity's logarithm at settings that fill the region, and its derivatives by all coefficients."""

    values: Floats
    derivatives: Floats
    residuals: Floats


def build_surfaces(
    runs: Runs, fit: JointFit, region: Region, errors: InstrumentErrors, names: Sequence[str]
) -> dict[str, LogSurfaceFit]:
    """Of those in `names` that the runs hold.

    Engine power adds the generators' load, and fuel goes through the SFOC map. Neither is then exactly a
    cubic, so each is evaluated across the region and fitted by one. That costs less than 0.1 %.
    """
    nodes = _nodes(region)
    u, v = log_settings(region, *nodes)
    terms, size, quadratic_terms = cubic_terms(u, v), len(fit.mean), surface.terms(region, *nodes)
    covariance = np.pad(fit.covariance, (0, TERMS))

    def part(where: slice, residuals: Floats) -> _AtNodes:
        derivatives = np.zeros((len(u), size + TERMS))
        derivatives[:, where] = terms
        return _AtNodes(terms @ fit.mean[where], derivatives, residuals)

    speed, propulsion = part(SPEED, fit.residuals[0]), part(POWER, fit.residuals[1])
    if fit.quadratic is not None:
        propulsion = propulsion._replace(values=propulsion.values + np.log(quadratic_terms @ fit.quadratic))
    engine_kw = np.maximum(np.exp(propulsion.values) + runs.generator_drive_kw.mean(), 1)
    share = np.exp(propulsion.values) / engine_kw
    engine = _AtNodes(np.log(engine_kw), share[:, None] * propulsion.derivatives, propulsion.residuals)
    found = {"stw_knots": speed}
    if not runs.has_power:
        engine.derivatives[:, size], covariance[size, size] = 1, FUEL_SYSTEM_U**2
        found["fuel_kg_h"] = _scaled(engine, floats(USUAL_SFOC_KG_KWH))
    else:
        found["engine_power_kw"] = engine
        found["shaft_power_kw"] = _scaled(propulsion, runs.means("shaft_power_kw") / runs.propulsion_kw)
        if "fuel_kg_h" in names:
            found["fuel_kg_h"], covariance[size:, size:] = _fuel(runs, region, engine, u)
    if "fuel_iso_kg_h" in names and "fuel_kg_h" in found:
        reduction = runs.means("fuel_iso_kg_h") / runs.means("fuel_kg_h")
        found["fuel_iso_kg_h"] = _scaled(found["fuel_kg_h"], reduction)

    project = solver(terms)
    of_speed = project @ speed.derivatives
    surfaces = {}
    for name in (name for name in names if name in found):
        derivatives, values, quadratic = project @ found[name].derivatives, found[name].values, None
        if fit.quadratic is not None and name != "stw_knots":
            quadratic = solver(quadratic_terms * np.exp(-values)[:, None]) @ np.ones(len(u))
            values = values - np.log(quadratic_terms @ quadratic)
        surfaces[name] = LogSurfaceFit(
            region=region,
            coefficients=(project @ values).tolist(),
            quadratic=None if quadratic is None else quadratic.tolist(),
            covariance=(derivatives @ covariance @ derivatives.T).tolist(),
            speed_covariance=(derivatives @ covariance @ of_speed.T).tolist(),
            common=_common(name, region, errors),
            residual_sd=residual_sd(found[name].residuals),
        )
    return surfaces


def residual_sd(residuals: Floats) -> float:
    """The fit takes about four degrees of freedom from the runs."""
    return float(np.sqrt(residuals @ residuals / max(len(residuals) - 4, 1)))


def _nodes(region: Region) -> tuple[Floats, ...]:
    if region.fixed_pitch:
        return (np.linspace(*region.bounds[0], 21),)
    rpm, pitch = np.meshgrid(*(np.linspace(*bounds, 15) for bounds in region.bounds))
    inside = region.contains(rpm, pitch)
    return rpm[inside], pitch[inside]


def _scaled(quantity: _AtNodes, ratios: Floats) -> _AtNodes:
    known = ratios[ratios > 0]
    return quantity._replace(values=quantity.values + np.log(known).mean()) if known.size else quantity


def _fuel(runs: Runs, region: Region, engine: _AtNodes, u: Floats) -> tuple[_AtNodes, Floats]:
    """The fuel flow, and the covariance of the SFOC map's coefficients."""
    fuel, power = runs.fuel_kg_h(), runs.means("engine_power_kw")
    known = (fuel > 0) & (power > 0)
    log_power = np.log(power[known])
    middle = log_power.mean()
    log_rpm = np.log(runs.means("engine_rpm")[known] / region.centre[0])
    sfoc = fit_sfoc(log_power - middle, log_rpm, np.log(fuel[known]) - log_power)
    terms = cubic_terms(engine.values - middle, u)
    derivatives = (1 + cubic_slopes(sfoc.mean, engine.values - middle, u)[0])[:, None] * engine.derivatives
    derivatives[:, -TERMS:] = terms
    residuals = sfoc.residuals + engine.residuals[known]
    return _AtNodes(engine.values + terms @ sfoc.mean, derivatives, residuals), sfoc.covariance


def _common(name: str, region: Region, errors: InstrumentErrors) -> dict[str, list[float]]:
    """Each error's relative size is smooth over the settings, so a quadratic carries it."""
    rows = [(means, shifts.get(name, {})) for means, shifts in zip(*errors, strict=True) if means.get(name)]
    rpm, pitch = floats([(means["engine_rpm"], means.get("pitch_pct", 1)) for means, _ in rows]).T
    project = solver(np.nan_to_num(cubic_terms(*log_settings(region, rpm, pitch)))[:, :QUADRATIC_TERMS])
    sources = dict.fromkeys(source for _, shifts in rows for source, size in shifts.items() if size)
    return {
        source: np.pad(project @ shares, (0, TERMS - QUADRATIC_TERMS)).tolist()
        for source in sources
        for shares in [floats([shifts.get(source, 0) / means[name] for means, shifts in rows])]
    }
