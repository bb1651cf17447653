"""Service parameters on a route, predicted as by Szelangiewicz and Żelazny."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from shaftline.advice.routes.sailing import Sailing
from shaftline.advice.routes.table import Route, read_route
from shaftline.errors import InputError
from shaftline.performance.service_parameters import service_parameters
from shaftline.physics.waves import developed_period_s, developed_wind_m_s
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import stored_calibration
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.limits import TABLE_SAFETY
from shaftline.ship_model.model import ShipModel, State
from shaftline.stats.arrays import Floats, floats, last_true
from shaftline.tables.options import TableOptions

SERVICE_RATING = 0.9
"""Of the rated power: the most that is used in service."""
RARE = 0.001
"""Situations that together are this unlikely raise no warning about a method's range."""
BATCH = 8192
"""Situations solved at a time. Arrays of this size stay in the processor's cache."""
REPORTED = (
    *("stw_knots", "engine_rpm", "thrust_kn", "torque_knm", "propeller_efficiency"),
    *("shaft_power_kw", "engine_power_kw", "fuel_kg_h", "sfoc_g_kwh"),
)
_NO_OPTIONS = TableOptions()


def predict_file(
    settings: Settings, path: Path, sailing: Sailing, options: TableOptions = _NO_OPTIONS
) -> dict[str, Any]:
    return predict(ShipModel(settings, stored_calibration(settings)), read_route(path, options), sailing)


def predict_upload(settings: Settings, name: str, content: bytes, sailing: Sailing) -> dict[str, Any]:
    """A table that came in a request. Its errors name it as its sender does."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "route")
        path.write_bytes(content)
        try:
            return predict_file(settings, path, sailing) | {"route": name}
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None


def predict(model: ShipModel, route: Route, sailing: Sailing) -> dict[str, Any]:
    probability, ordered = route.columns["probability"], route.columns["speed_knots"]
    if sailing.speed_knots:
        ordered = np.full_like(ordered, sailing.speed_knots)
    if sailing.rule == "hold-speed" and np.isnan(ordered).any():
        raise InputError(f"{route.name}: the table does not give an ordered speed throughout; state one")
    weather = _weather(route, sailing)
    state, troubles = sail(
        model, weather, ordered if sailing.rule == "hold-speed" else None, sailing.pitch_pct
    )

    columns = {name: state[name] for name in REPORTED} | {"ordered_speed_knots": ordered}
    calm = model.calm_curve(sailing.draught_m, sailing.pitch_pct)
    usual = _usual(state["stw_knots"], probability)
    warnings = model.warnings({name: each[usual] for name, each in state.items()}, sailing.pitch_pct, weather)
    for trouble, affected in troubles.items():
        if share := probability[affected].sum() / probability.sum():
            warnings.append(f"For {100 * share:.2g} % of the time {trouble}.")
    notes = ["This route is illustrative: its figures are invented."] * route.illustrative + route.notes
    if model.controllable:
        notes.append(f"The pitch is held at {sailing.pitch_pct or 100:g} %.")
    return {
        "route": route.name,
        "illustrative": route.illustrative,
        "rule": sailing.rule,
        "situations": len(probability),
        "total_probability": float(probability.sum()),
        **service_parameters(probability, columns, calm).model_dump(),
        "accuracy": model.accuracy(weather),
        "warnings": warnings,
        "notes": notes,
    }


def _weather(route: Route, sailing: Sailing) -> Conditions:
    """Wind comes with the waves. What the table leaves out is that of a fully developed sea."""
    height_m, period_s, wind_m_s = (
        route.columns[name] for name in ("wave_height_m", "wave_period_s", "wind_m_s")
    )
    off_the_bow_deg = route.columns["wave_from_deg"] - route.columns["course_deg"]
    return replace(
        sailing.conditions(),
        wind_m_s=np.where(np.isnan(wind_m_s), developed_wind_m_s(height_m), wind_m_s),
        wind_from_deg=off_the_bow_deg,
        wave_height_m=height_m,
        wave_period_s=np.where(np.isnan(period_s), developed_period_s(height_m), period_s),
        wave_from_deg=off_the_bow_deg,
    )


def _usual(knots: Floats, probability: Floats) -> Any:
    """The situations between the rarely slow and the rarely fast."""
    low, high = np.quantile(knots, [RARE, 1 - RARE], weights=probability, method="inverted_cdf")
    return (knots >= low) & (knots <= high)


def sail(
    model: ShipModel, weather: Conditions, ordered_knots: Floats | None, pitch_pct: float | None
) -> tuple[State, dict[str, Any]]:
    """The state in each situation, at the ordered speed or as near as the engine allows, and its troubles."""
    engine = _Governor(model, weather, pitch_pct)
    count = np.size(weather.wave_height_m)
    ordered = np.full(count, np.inf) if ordered_knots is None else ordered_knots
    batches = [slice(start, start + BATCH) for start in range(0, count, BATCH)]
    solved = [engine.settle(weather.among(batch), ordered[batch]) for batch in batches]
    state = {name: np.concatenate([each[name] for each in solved]) for name in solved[0]}
    return state, {
        "the ship makes no headway": state["stw_knots"] <= 0,
        "even the lowest rpm overloads the engine": state["engine_rpm"]
        > 1.001 * engine.most_rpm(state["stw_knots"]),
    }


class _Governor:
    """The most rpm and thrust that the engine allows depend on the ship's speed, but not on the weather."""

    def __init__(self, model: ShipModel, weather: Conditions, pitch_pct: float | None) -> None:
        self._model, self._pitch_pct, self._limits = model, pitch_pct, model.limits
        still = Conditions(weather.draught_m, months_since_docking=weather.months_since_docking)
        self._knots = np.linspace(0, model.highest_knots(still), 800)
        speeds = np.linspace(0, self._limits.speed_limit_rpm, 400)
        limit_kw = np.minimum(
            self._limits.power_limit_kw(speeds), TABLE_SAFETY * SERVICE_RATING * self._limits.rated_power_kw
        )

        def allowed(rpm: Floats) -> Any:
            power_kw = model.at(rpm, self._knots, pitch_pct, still)["engine_power_kw"]
            return power_kw <= np.interp(rpm, speeds, limit_kw)

        self._rpm = last_true(allowed, 0, self._limits.speed_limit_rpm)
        self._net_thrust_kn = model.at(self._rpm, self._knots, pitch_pct, still)["net_thrust_kn"]

    def most_rpm(self, knots: Floats) -> Floats:
        return floats(np.interp(knots, self._knots, self._rpm))

    def settle(self, weather: Conditions, ordered_knots: Floats) -> State:
        model, pitch_pct = self._model, self._pitch_pct

        def reachable(knots: Floats) -> Any:
            return np.interp(knots, self._knots, self._net_thrust_kn) > model.resistance_kn(knots, weather)

        knots = np.minimum(ordered_knots, last_true(reachable, 0, self._knots[-1], halvings=22))
        wanted = np.fmin(model.rpm_for(knots, pitch_pct, weather), self.most_rpm(knots))
        rpm = self._limits.out_of_barred(wanted)
        # Weather that drives the ship on by itself, and a change of rpm, both give another speed.
        if (moved := (rpm != wanted) | (model.resistance_kn(knots, weather) < 0)).any():
            knots[moved] = model.steady(rpm[moved], pitch_pct, weather.among(moved))["stw_knots"]
        return model.at(rpm, knots, pitch_pct, weather)
