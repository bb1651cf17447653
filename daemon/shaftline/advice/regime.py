"""The rpm to order in given conditions, after Luu, Nho and Tu.

Every setting that the levers have is tried, so the advice is one that can be ordered, and each limit is
checked on the figures that are shown.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from shaftline import wording
from shaftline.errors import InputError
from shaftline.physics.restricted_water import USABLE_SHARE_OF_CRITICAL
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.physics.wageningen import PITCH_RATIOS
from shaftline.physics.waves import developed_period_s
from shaftline.results import Result
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.curves import Series
from shaftline.ship_model.generators import GeneratorLoad, generator_notes, with_load
from shaftline.ship_model.limits import PlantLimits
from shaftline.ship_model.model import ModelAccuracy, ShipModel, State
from shaftline.ship_model.stated import LEAST_PITCH_PCT, StatedConditions
from shaftline.stats.arrays import Floats, Mask, floats, listed, round_step

Goal = Literal["fuel", "sfoc", "speed"]

MOST_RPM_STEPS = 300
LOAD_LIMIT = "load limit"
SHOWN = (
    *("engine_rpm", "stw_knots", "engine_power_kw", "torque_knm", "thrust_kn"),
    *("fuel_kg_h", "sfoc_g_kwh", "propeller_efficiency"),
)


class RegimeRequest(StatedConditions):
    """By default the goal is least fuel where a speed or an arrival is required, and otherwise speed."""

    goal: Goal | None = None
    speed_knots: Annotated[float, Field(gt=0, le=70)] | None = None
    distance_nm: Annotated[float, Field(gt=0, le=30_000)] | None = None
    hours: Annotated[float, Field(gt=0, le=10_000)] | None = None
    current_knots: Annotated[float, Field(ge=-10, le=10)] = 0
    measured: bool = False

    @model_validator(mode="after")
    def _one_requirement(self) -> Self:
        if self.hours and not self.distance_nm:
            raise ValueError("an arrival time needs the distance")
        if self.hours and self.speed_knots:
            raise ValueError("give a speed or an arrival time, not both")
        return self

    @property
    def required_knots(self) -> float | None:
        """Through the water."""
        if self.distance_nm and self.hours:
            return max(self.distance_nm / self.hours - self.current_knots, 0)
        return self.speed_knots


class RegimeConditions(Result):
    """The conditions that were used, with defaults filled in. Angles are off the bow."""

    draught_m: float
    months_since_docking: float
    pitch_pct: float | None
    """Only if it was held."""
    wind_m_s: float | None
    wind_from_deg: float
    wave_height_m: float
    wave_period_s: float | None
    wave_from_deg: float
    depth_m: float | None
    canal_width_m: float | None
    canal_bottom_m: float | None
    current_knots: float


class RegimeCurves(Result):
    """The steady state against engine speed, at the advised pitch."""

    engine_rpm: list[float]
    stw_knots: Series
    engine_power_kw: Series
    torque_knm: Series
    thrust_kn: Series
    fuel_kg_h: Series
    sfoc_g_kwh: Series
    propeller_efficiency: Series
    power_limit_kw: Series
    calm_stw_knots: Series
    """For the same ship with a clean hull in calm, deep water."""
    calm_engine_power_kw: Series
    ruled_out_by: list[str | None]
    """The limit that each engine speed breaks, if any."""


class Regime(Result):
    """The setting to order, and what the ship's model expects there."""

    goal: Goal
    required_knots: float | None
    """Through the water."""
    engine_rpm: float
    pitch_pct: float | None
    """Null for a fixed pitch."""
    stw_knots: float
    engine_power_kw: float
    """Of the whole plant, shaft generators included."""
    torque_knm: float
    """Of one shaft."""
    thrust_kn: float
    fuel_kg_h: float | None
    sfoc_g_kwh: float | None
    propeller_efficiency: float | None
    power_limit_kw: float
    load_pct: float
    """Of the rated power."""
    fuel_kg_nm: float | None
    """For a mile over ground."""
    hours: float | None
    """For the given distance."""
    fuel_t: float | None
    """For the given distance."""
    text: dict[str, str]
    """Speed, power, fuel and SFOC as they are shown, with their 95 % intervals where those are known."""
    bound_by: str | None
    """What rules out the next better setting."""
    resistance_kn: dict[str, float]
    """By cause."""
    conditions: RegimeConditions
    generator: GeneratorLoad | None
    curves: RegimeCurves
    barred_rpm: list[tuple[float, float]]
    accuracy: ModelAccuracy
    warnings: list[str]
    """Where the model is outside the range of its methods or its calibration."""
    notes: list[str]


def advise(model: ShipModel, request: RegimeRequest, recent: Sequence[Mapping[str, float]] = ()) -> Regime:
    """`recent` holds the ship's values of the last minutes, for a request about measured conditions."""
    model = model.with_generator(request.generator_power_kw)
    notes: list[str] = []
    limits = model.limits
    if request.measured:
        request, notes = request.with_measured(recent, model.usual_draught_m)
        limits = limits.in_air(recent[-1])
    goal = request.goal or ("speed" if request.required_knots is None else "fuel")
    if not model.engine.sfoc and goal == "sfoc":
        raise InputError("least SFOC needs the maker's curve: add [shaft.engine.sfoc] to the configuration")
    if not model.engine.sfoc and goal == "fuel":
        notes.append("Without [shaft.engine.sfoc] there is no fuel figure, and energy stands in for it.")
    if goal == "speed":
        notes.append("Safe means within the engine's limits; seakeeping is not judged.")

    grid = _SettingGrid(model, request, limits)
    best, bound_by = grid.choose(goal)
    conditions, pitch = grid.conditions, grid.pitch_at(best)
    chosen = {name: floats(values[best]) for name, values in grid.state.items()}
    parts = model.loaded(conditions).resistance_parts(chosen["stw_knots"] * M_S_PER_KNOT, conditions)
    figures, accuracy = grid.figures(best), model.accuracy(conditions)
    return Regime(
        goal=goal,
        required_knots=request.required_knots,
        **figures,
        text=_with_intervals(figures, accuracy.expanded_pct or {}),
        bound_by=bound_by,
        resistance_kn={cause: float(newtons) / 1000 for cause, newtons in parts.items()},
        conditions=_as_used(request, conditions, model),
        generator=model.generator,
        curves=grid.curves(best),
        barred_rpm=limits.barred_ranges,
        accuracy=accuracy,
        warnings=model.warnings(chosen, pitch, conditions),
        notes=generator_notes(model.generator) + notes,
    )


def _with_intervals(figures: Mapping[str, float | None], expanded_pct: Mapping[str, float]) -> dict[str, str]:
    return {
        name: wording.plus_minus(value, value * expanded_pct.get(name, 0) / 100, name)
        for name in ("stw_knots", "engine_power_kw", "fuel_kg_h", "sfoc_g_kwh")
        if (value := figures[name]) is not None
    }


def _as_used(request: RegimeRequest, conditions: Conditions, model: ShipModel) -> RegimeConditions:
    defaults = {
        "draught_m": model.loaded(conditions).form.draught_m,
        "wind_from_deg": conditions.wind_from_deg,
        "wave_from_deg": conditions.wave_from_deg,
        "wave_period_s": request.wave_period_s or float(developed_period_s(request.wave_height_m)) or None,
    }
    return RegimeConditions.model_validate(request.model_dump() | defaults)


Place = tuple[int, int]


class _SettingGrid:
    """The steady state at every setting: rpm in rows and pitch in columns."""

    def __init__(self, model: ShipModel, request: RegimeRequest, limits: PlantLimits) -> None:
        self._model, self._request, self._limits = model, request, limits
        self.conditions: Conditions = request.conditions()
        step = max(round_step(model.engine.rated_rpm / MOST_RPM_STEPS), model.settings.trial.rpm_step or 0)
        # One step past each end, so that `bound_by` can name that end.
        ends = math.ceil(limits.lowest_rpm / step) - 1, math.floor(limits.speed_limit_rpm / step) + 2
        self._rpm = floats(np.round(np.arange(*ends) * step, 6))
        self._pitch = self._pitches()
        self.state: State = model.steady(self._rpm[:, None], self._pitch, self.conditions)
        self._limit_kw = limits.power_limit_kw(self._rpm)
        self._over_ground_knots = self.state["stw_knots"] + request.current_knots
        self._breaches = self._find_breaches()
        self._allowed: Mask = ~np.any(list(self._breaches.values()), axis=0)

    def _pitches(self) -> Floats:
        model, trial = self._model, self._model.settings.trial
        if self._request.pitch_pct and not model.controllable:
            raise InputError("this ship's pitch is fixed, so none can be stated")
        if self._request.pitch_pct or not model.controllable:
            return floats([self._request.pitch_pct or 100])
        low, high = trial.pitch_pct or (min(100 * PITCH_RATIOS[0] / model.propeller.pitch_ratio, 100), 100)
        step = max(trial.pitch_step_pct, 1)
        return floats(np.arange(high, max(low, LEAST_PITCH_PCT) - 1e-9, -step))

    def _find_breaches(self) -> dict[str, Mask]:
        model, limits, rpm, knots = (
            self._model,
            self._limits,
            self.state["engine_rpm"],
            self.state["stw_knots"],
        )
        propulsion_kw = self.state["propulsion_kw"] + model.power_margin * self.state["engine_power_kw"]
        critical_knots = model.loaded(self.conditions).critical_m_s(self.conditions) / M_S_PER_KNOT
        return {
            **{f"barred range of {a:g}–{b:g} rpm": (rpm >= a) & (rpm <= b) for a, b in limits.barred_ranges},
            "engine's speed limit": rpm > limits.speed_limit_rpm,
            "engine's lowest speed": rpm < limits.lowest_rpm,
            LOAD_LIMIT: ~(limits.load(rpm, propulsion_kw) <= 1),
            "critical speed of the channel": knots > USABLE_SHARE_OF_CRITICAL * critical_knots,
            "shaft motor, which would drive the engine": (self.state["engine_power_kw"] <= 0)
            & (propulsion_kw > 0),
            "loss of headway": (knots <= 0) | (self._over_ground_knots <= 0),
        }

    def _breach_at(self, place: Place) -> str | None:
        """The power limit is named for the line that sets it at this rpm."""
        name = next((name for name, breached in self._breaches.items() if breached[place]), None)
        return self._limits.binding_limit(float(self._rpm[place[0]])) if name == LOAD_LIMIT else name

    def choose(self, goal: Goal) -> tuple[Place, str | None]:
        """The best setting, and what rules out the next better one."""
        if not self._allowed.any():
            load = with_load(self._model.generator)
            raise InputError(f"in these conditions no rpm makes headway within the engine's limits{load}")
        required = self._request.required_knots if goal != "speed" else None
        fast_enough = self.state["stw_knots"] >= (required or 0)
        cost = self._cost(goal)
        if not (self._allowed & fast_enough).any():
            fastest, limit = self.choose("speed")
            raise InputError(
                f"{required:.2f} knots cannot be held in these conditions: the most is "
                f"{self.state['stw_knots'][fastest]:.2f} knots at {self._rpm[fastest[0]]:g} rpm, "
                f"bound by the {limit}"
            )
        best = _least(cost, self._allowed & fast_enough)
        better = cost < cost[best]
        if (better & fast_enough).any():
            return best, self._breach_at(_least(-cost, better & fast_enough))
        return best, "required speed" if better.any() else None

    def _cost(self, goal: Goal) -> Floats:
        state = self.state
        if goal == "speed":
            return -state["stw_knots"]
        if goal == "sfoc":
            # A curve against speed gives every pitch the same SFOC; the faster one then wins.
            return state["sfoc_g_kwh"] - 1e-9 * state["stw_knots"]
        burnt = state["fuel_kg_h" if self._model.engine.sfoc else "engine_power_kw"]
        return burnt / np.where(self._over_ground_knots > 0, self._over_ground_knots, np.nan)

    def pitch_at(self, place: Place) -> float | None:
        return float(self._pitch[place[1]]) if self._model.controllable else None

    def figures(self, place: Place) -> dict[str, float | None]:
        at = {name: float(self.state[name][place]) for name in SHOWN}
        over_ground_knots = float(self._over_ground_knots[place])
        hours = (self._request.distance_nm or math.nan) / over_ground_knots
        at |= {
            "power_limit_kw": float(self._limit_kw[place[0]]),
            "load_pct": 100 * at["engine_power_kw"] / self._limits.rated_power_kw,
            "fuel_kg_nm": at["fuel_kg_h"] / over_ground_knots,
            "hours": hours,
            "fuel_t": at["fuel_kg_h"] * hours / 1000,
        }
        return dict(zip(at, listed(list(at.values())), strict=True)) | {"pitch_pct": self.pitch_at(place)}

    def curves(self, place: Place) -> RegimeCurves:
        column, rows = place[1], range(1, len(self._rpm) - 1)
        calm = self._model.steady(self._rpm[1:-1], self._pitch[column], Conditions(self.conditions.draught_m))
        return RegimeCurves(
            **{name: listed(self.state[name][1:-1, column]) for name in SHOWN},
            power_limit_kw=listed(self._limit_kw[1:-1]),
            calm_stw_knots=listed(calm["stw_knots"]),
            calm_engine_power_kw=listed(calm["engine_power_kw"]),
            ruled_out_by=[self._breach_at((row, column)) for row in rows],
        )


def _least(cost: Floats, among: Mask) -> Place:
    row, column = np.unravel_index(np.where(among & np.isfinite(cost), cost, np.inf).argmin(), cost.shape)
    return int(row), int(column)
