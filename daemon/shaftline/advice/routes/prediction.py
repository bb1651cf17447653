"""Service parameters on a route, predicted as by Szelangiewicz and Żelazny."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from shaftline import wording
from shaftline.advice.routes.request import RouteRequest, Rule
from shaftline.advice.routes.table import Route, read_route
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.performance.service_parameters import ServiceParameters, service_parameters
from shaftline.physics.waves import developed_period_s, developed_wind_m_s
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import stored_model
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.generators import GeneratorLoad, generator_notes
from shaftline.ship_model.limits import TABLE_SAFETY
from shaftline.ship_model.model import ModelAccuracy, ShipModel, State
from shaftline.stats.arrays import Floats, Mask, floats, last_true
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


class RoutePrediction(ServiceParameters):
    """The service parameters that the ship's model predicts on a route."""

    route: str
    illustrative: bool
    """Whether the route's figures are invented."""
    rule: Rule
    situations: int
    """The number of combinations of sea state, wave direction, course and speed."""
    total_probability: float
    generator: GeneratorLoad | None
    accuracy: ModelAccuracy
    warnings: list[str]
    notes: list[str]


def predict_file(
    settings: Settings,
    path: Path,
    request: RouteRequest,
    options: TableOptions = _NO_OPTIONS,
    frames: Sequence[Frame] | None = None,
) -> RoutePrediction:
    """`frames` give the shaft generator's present load; by default they are the journal's recent ones."""
    return predict(stored_model(settings, frames), read_route(path, options), request)


def predict_upload(
    settings: Settings, name: str, content: bytes, request: RouteRequest, frames: Sequence[Frame]
) -> RoutePrediction:
    """For an uploaded table. The result and any error call it `name`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "route")
        path.write_bytes(content)
        try:
            return predict_file(settings, path, request, frames=frames).model_copy(update={"route": name})
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None


def predict(model: ShipModel, route: Route, request: RouteRequest) -> RoutePrediction:
    model = model.with_generator(request.generator_power_kw)
    probability, ordered = route.columns["probability"], route.columns["speed_knots"]
    if request.speed_knots:
        ordered = np.full_like(ordered, request.speed_knots)
    if request.rule == "hold-speed" and np.isnan(ordered).any():
        raise InputError(f"{route.name}: the table does not give an ordered speed throughout; state one")
    weather = _weather(route, request)
    state, problems = sail(
        model, weather, ordered if request.rule == "hold-speed" else None, request.pitch_pct
    )

    columns = {name: state[name] for name in REPORTED} | {"ordered_speed_knots": ordered}
    columns["generator_load_kw"] = state["engine_power_kw"] - state["propulsion_kw"]
    calm = model.calm_curve(request.draught_m, request.pitch_pct)
    usual = _usual(state["stw_knots"], probability)
    warnings = model.warnings({name: each[usual] for name, each in state.items()}, request.pitch_pct, weather)
    for problem, affected in problems.items():
        if share := probability[affected].sum() / probability.sum():
            warnings.append(f"For {wording.significant(100 * share, 2)} % of the time {problem}.")
    notes = ["This route is illustrative: its figures are invented."] * route.illustrative + route.notes
    if model.controllable:
        notes.append(f"The pitch is held at {request.pitch_pct or 100:g} %.")
    return RoutePrediction(
        **dict(service_parameters(probability, columns, calm)),
        route=route.name,
        illustrative=route.illustrative,
        rule=request.rule,
        situations=len(probability),
        total_probability=float(probability.sum()),
        generator=model.generator,
        accuracy=model.accuracy(weather),
        warnings=warnings,
        notes=notes + generator_notes(model.generator),
    )


def _weather(route: Route, request: RouteRequest) -> Conditions:
    """Wind has the waves' direction. A wind or period that the table lacks is a fully developed sea's."""
    height_m, period_s, wind_m_s = (
        route.columns[name] for name in ("wave_height_m", "wave_period_s", "wind_m_s")
    )
    off_the_bow_deg = route.columns["wave_from_deg"] - route.columns["course_deg"]
    return replace(
        request.conditions(),
        wind_m_s=np.where(np.isnan(wind_m_s), developed_wind_m_s(height_m), wind_m_s),
        wind_from_deg=off_the_bow_deg,
        wave_height_m=height_m,
        wave_period_s=np.where(np.isnan(period_s), developed_period_s(height_m), period_s),
        wave_from_deg=off_the_bow_deg,
    )


def _usual(knots: Floats, probability: Floats) -> Mask:
    """All situations but the slowest and the fastest 0.1 % of the time."""
    low, high = np.quantile(knots, [RARE, 1 - RARE], weights=probability, method="inverted_cdf")
    return (knots >= float(low)) & (knots <= float(high))


def sail(
    model: ShipModel, weather: Conditions, ordered_knots: Floats | None, pitch_pct: float | None
) -> tuple[State, dict[str, Mask]]:
    """Each situation's state, as near the ordered speed as the engine allows; and where a problem occurs."""
    engine = _Governor(model, weather, pitch_pct)
    count = np.size(weather.wave_height_m)
    ordered = np.full(count, np.inf) if ordered_knots is None else ordered_knots
    batches = [slice(start, start + BATCH) for start in range(0, count, BATCH)]
    solved = [engine.settle(weather.among(batch), ordered[batch]) for batch in batches]
    state = {name: np.concatenate([each[name] for each in solved]) for name in solved[0]}
    return state, {
        "the ship makes no headway": state["stw_knots"] <= 0,
        "the shaft motor would drive the engine": (state["engine_power_kw"] <= 0)
        & (state["propulsion_kw"] > 0),
        "even the lowest rpm overloads the engine": model.limits.load(
            state["engine_rpm"], state["propulsion_kw"]
        )
        > 1.001,
    }


class _Governor:
    """The most rpm and thrust that the engine allows depend on the ship's speed, but not on the weather."""

    def __init__(self, model: ShipModel, weather: Conditions, pitch_pct: float | None) -> None:
        self._model, self._pitch_pct, self._limits = model, pitch_pct, model.limits
        still = Conditions(weather.draught_m, months_since_docking=weather.months_since_docking)
        self._knots = np.linspace(0, model.highest_knots(still), 800)
        speeds = np.linspace(0, self._limits.speed_limit_rpm, 400)
        service_kw = TABLE_SAFETY * SERVICE_RATING * self._limits.rated_power_kw
        # The engine with the largest generator is the first to reach the service rating.
        service_kw -= model.shafts * float(self._limits.drives_kw.max())
        limit_kw = np.minimum(self._limits.propulsion_limit_kw(speeds), service_kw)

        def allowed(rpm: Floats) -> Mask:
            power_kw = model.at(rpm, self._knots, pitch_pct, still)["propulsion_kw"]
            # At low speeds a generator alone can exceed the limit; the bisection must pass over those.
            return (power_kw <= np.interp(rpm, speeds, limit_kw)) | (rpm < self._limits.lowest_rpm)

        self._rpm = last_true(allowed, 0, self._limits.speed_limit_rpm)
        self._net_thrust_kn = model.at(self._rpm, self._knots, pitch_pct, still)["net_thrust_kn"]

    def most_rpm(self, knots: Floats) -> Floats:
        return floats(np.interp(knots, self._knots, self._rpm))

    def settle(self, weather: Conditions, ordered_knots: Floats) -> State:
        model, pitch_pct = self._model, self._pitch_pct

        def reachable(knots: Floats) -> Mask:
            return np.interp(knots, self._knots, self._net_thrust_kn) > model.resistance_kn(knots, weather)

        knots = np.minimum(ordered_knots, last_true(reachable, 0, self._knots[-1], halvings=22))
        wanted = np.fmin(model.rpm_for(knots, pitch_pct, weather), self.most_rpm(knots))
        rpm = self._limits.out_of_barred(wanted)
        # Weather that drives the ship on by itself, and a change of rpm, both give another speed.
        if (moved := (rpm != wanted) | (model.resistance_kn(knots, weather) < 0)).any():
            knots[moved] = model.steady(rpm[moved], pitch_pct, weather.among(moved))["stw_knots"]
        return model.at(rpm, knots, pitch_pct, weather)
