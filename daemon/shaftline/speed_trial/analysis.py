"""A speed trial's result. Each uncertainty is found by moving one input and analysing the trial again."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from shaftline import wording
from shaftline.errors import InputError
from shaftline.physics.speed_trial import mean_of_means_weights
from shaftline.settings.root import Settings
from shaftline.speed_trial import limits
from shaftline.speed_trial.corrections import Corrections, Corrector, Doubts, RunColumns
from shaftline.speed_trial.current import PRIOR, PRIOR_SD, CurrentFit, fit_current
from shaftline.speed_trial.results import (
    CorrectedRun,
    MeasuredRun,
    SpeedAtPower,
    SpeedBudgetLine,
    SpeedTrialResult,
)
from shaftline.speed_trial.ship import TrialShip
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import NORMAL_95

ROUNDS = 3
SAME_SETTING = 0.02
"""As a share of the shaft speed."""
REACH = 0.05
"""How far beyond the powers sailed a speed is given, as a share."""
GROUND_SD_KNOTS, LOG_SD_KNOTS, POWER_SD = 0.025, 0.04, 0.008
"""The scatter of a run's means in an ordinary sea, where gusts and wave groups move the power. Assumed."""
UNSEEN_LOPSIDED_KNOTS = 0.3
"""Where neither wind nor log is known: how much faster she may be on one heading, as a standard deviation."""
SOURCES = {
    "torque": "Torque meter's scale",
    "wind": "Wind",
    "waves": "Head seas",
    "other_seas": "Seas from beyond 45° off the bow",
    "swell": "Swell that was not given",
    "efficiency": "Propulsive efficiency",
    "load_variation": "Load variation",
    "steering": "Steering and drift",
    "water": "Sea temperature",
    "depth": "Shallow water",
    "displacement": "Displacement",
}


@dataclass(frozen=True, slots=True)
class _Inputs:
    ground_knots: Floats
    log_knots: Floats
    power_factors: Floats
    doubts: Doubts = field(default_factory=Doubts)
    prior: Floats = field(default_factory=PRIOR.copy)


class _Solution(NamedTuple):
    corrections: Corrections
    fit: CurrentFit
    knots: Floats
    """Each run's speed through water."""


class _Analysis:
    def __init__(self, runs: RunColumns, ship: TrialShip) -> None:
        self.runs, self.corrector = runs, Corrector(runs, ship)
        self.given = _Inputs(runs.ground_knots, runs["log_knots"], np.ones(len(runs)))
        self.settings = _settings(runs)

    def solve(self, inputs: _Inputs, knots: Floats | None = None) -> _Solution:
        """The corrections and the speeds need each other. From a near `knots`, one round does."""
        runs, rounds = self.runs, ROUNDS if knots is None else 1
        knots = runs.pair_means(inputs.ground_knots) if knots is None else knots
        for _ in range(rounds):
            corrections = self.corrector(knots, inputs.doubts)
            if not (corrections.shaft_kw > 0).all():
                number = int(np.argmin(corrections.shaft_kw > 0)) + 1
                raise InputError(f"run {number}: wind and waves would take all its power; check their units")
            power_kw = corrections.shaft_kw * inputs.power_factors
            fit = fit_current(
                runs.hours, runs.signs, inputs.ground_knots, power_kw, inputs.log_knots, inputs.prior
            )
            knots = np.maximum(inputs.ground_knots - runs.signs * fit.current_knots, 0.5)
        return _Solution(corrections, fit, knots)

    def figures(self, inputs: _Inputs, solution: _Solution, power_kw: float) -> Floats:
        """The speed at that power by each method, the log's error, and each run's speed."""
        of_means = self._mean_of_means(inputs, solution.corrections.shaft_kw * inputs.power_factors, power_kw)
        fit = solution.fit
        return np.append([*fit.knots_at(floats([power_kw])), of_means, fit.log_error_pct], solution.knots)

    def variations(self, scatter: float) -> Iterator[tuple[str, _Inputs]]:
        """The inputs, each with one of them moved by its standard uncertainty."""
        given = self.given
        for name, source in SOURCES.items():
            yield source, replace(given, doubts=Doubts(**{name: 1}))
        for unit in scatter * np.eye(len(self.runs)):
            yield (
                "Scatter of the runs",
                replace(given, ground_knots=given.ground_knots + GROUND_SD_KNOTS * unit),
            )
            yield "Scatter of the runs", replace(given, power_factors=1 + POWER_SD * unit)
            if np.isfinite(given.log_knots @ unit):
                yield "Scatter of the runs", replace(given, log_knots=given.log_knots + LOG_SD_KNOTS * unit)
        for unit in np.eye(len(PRIOR))[1:]:
            yield "Tide and curve that the runs leave open", replace(given, prior=PRIOR + PRIOR_SD * unit)

    def _mean_of_means(self, inputs: _Inputs, power_kw: Floats, at_kw: float) -> float:
        runs, points = self.runs, []
        for places in self.settings:
            if min((runs.signs[places] == sign).sum() for sign in (1, -1)) < 2:
                return math.nan
            weights = mean_of_means_weights(runs.hours[places], runs.signs[places])
            points.append((weights @ inputs.ground_knots[places], np.exp(weights @ np.log(power_kw[places]))))
        knots, powers = floats(points).T
        none = np.zeros(len(points))
        return float(
            fit_current(none, none, knots, powers, none * np.nan, inputs.prior).knots_at(floats([at_kw]))[0]
        )


def _settings(runs: RunColumns) -> list[list[int]]:
    """The places of the runs at each setting of the levers."""
    rpm, pitch, groups = runs["shaft_rpm"], np.nan_to_num(runs["pitch_pct"]), list[list[int]]()
    for place in range(len(runs)):
        alike = (
            own
            for own in groups
            if abs(rpm[place] / rpm[own[0]] - 1) <= SAME_SETTING and abs(pitch[place] - pitch[own[0]]) <= 3
        )
        if group := next(alike, None):
            group.append(place)
        else:
            groups.append([place])
    return groups


def analyse_runs(
    measured: Sequence[MeasuredRun], settings: Settings, power_kw: float | None = None
) -> SpeedTrialResult:
    """`power_kw` is the shaft power to state the speed at: by default as configured, or the middle one."""
    if not measured or abs((runs := RunColumns(measured)).signs.sum()) == len(runs):
        raise InputError("a speed trial needs runs on two opposite headings")
    if not (np.diff(runs.hours) > 0).all():
        raise InputError("two runs have the same time; give each its own time of day")
    ship = TrialShip.of(settings, float(runs["shaft_power_kw"].max()))
    analysis = _Analysis(runs, ship)
    solution = analysis.solve(analysis.given)
    sailed_kw = solution.corrections.shaft_kw
    power_kw = power_kw or ship.rules.power_kw or float(f"{solution.fit.middle_kw:.3g}")
    values = analysis.figures(analysis.given, solution, power_kw)

    # Runs that scatter more than those of an ordinary sea widen the interval. Less is taken for luck.
    usual_knots = math.hypot(GROUND_SD_KNOTS, POWER_SD * solution.knots.mean() / 3)
    freedom = len(runs) - 4 - min(len(analysis.settings), 3)
    scatter = (
        max(math.sqrt(np.sum(solution.fit.errors_knots**2) / freedom) / usual_knots, 1) if freedom > 1 else 1
    )
    centre = analysis.figures(analysis.given, analysis.solve(analysis.given, solution.knots), power_kw)
    variances: dict[str, Floats] = {}
    for source, inputs in analysis.variations(scatter):
        change = analysis.figures(inputs, analysis.solve(inputs, solution.knots), power_kw) - centre
        variances[source] = variances.get(source, 0) + change**2
    u95 = NORMAL_95 * np.sqrt(sum(variances.values()))
    has_log = np.isfinite(runs["log_knots"]).sum() > 1
    if not has_log and np.isnan(analysis.corrector.true_wind).all():
        u95[3:] = np.hypot(u95[3:], NORMAL_95 * UNSEEN_LOPSIDED_KNOTS)

    is_within = (1 - REACH) * sailed_kw.min() <= power_kw <= (1 + REACH) * sailed_kw.max()
    iterative, of_means = (
        SpeedAtPower(stw_knots=value, u95_knots=u, text=wording.interval(value, u, 2))
        if is_within and np.isfinite(value)
        else None
        for value, u in zip(values[:2], u95[:2], strict=True)
    )
    passed = list(
        limits.limits_passed(runs, analysis.corrector, solution.fit.current_knots, len(analysis.settings))
    )
    budget = [
        SpeedBudgetLine(source=source, u95_knots=NORMAL_95 * own[0] ** 0.5)
        for source, own in variances.items()
    ]
    curve_kw = np.linspace(sailed_kw.min(), sailed_kw.max(), 20)
    return SpeedTrialResult(
        verdict=_verdict(iterative, power_kw, sailed_kw, len(passed)),
        power_kw=power_kw,
        iterative=iterative,
        mean_of_means=of_means,
        budget=sorted(
            (own for own in budget if iterative and own.u95_knots >= 0.0005), key=lambda own: -own.u95_knots
        ),
        log_error_pct=values[2] if has_log else None,
        log_error_u95_pct=u95[2] if has_log else None,
        runs=[_run(runs, place, solution, u95[3 + place]) for place in range(len(runs))],
        curve=list(zip(solution.fit.knots_at(curve_kw).tolist(), curve_kw.tolist(), strict=True)),
        limits_passed=passed,
        notes=[
            *limits.assumptions(runs, analysis.corrector, ship),
            *["The mean of means needs two double runs at each setting."] * bool(np.isnan(values[1])),
            *[f"The runs scatter {scatter:.1f} times as much as in an ordinary sea."] * (scatter > 2),
        ],
    )


def _verdict(speed: SpeedAtPower | None, power_kw: float, sailed_kw: Floats, passed: int) -> str:
    if not speed:
        reach = f"{sailed_kw.min():.0f} to {sailed_kw.max():.0f} kW"
        return f"No speed is given for {power_kw:.0f} kW: the runs reach from {reach}."
    limit = {0: "No limit was passed.", 1: "One limit was passed."}.get(
        passed, f"{passed} limits were passed."
    )
    return f"At {power_kw:.0f} kW she makes {speed.text} knots in deep, calm water. {limit}"


def _run(runs: RunColumns, place: int, solution: _Solution, u95_knots: float) -> CorrectedRun:
    wind_m_s, wind_deg, wind_n, waves_n, water_n, ideal_kw, rpm, depth_kw, displacement_kw, shaft_kw = (
        float(column[place]) for column in solution.corrections
    )
    return CorrectedRun(
        number=place + 1,
        measured=runs.listed[place],
        reference_wind_m_s=None if math.isnan(wind_m_s) else wind_m_s,
        reference_wind_deg=None if math.isnan(wind_deg) else wind_deg,
        wind_kn=wind_n / 1000,
        waves_kn=waves_n / 1000,
        water_kn=water_n / 1000,
        ideal_power_kw=ideal_kw,
        ideal_rpm=rpm,
        current_knots=solution.fit.current_knots[place],
        stw_knots=solution.knots[place],
        stw_knots_u95=u95_knots,
        depth_kw=depth_kw,
        displacement_kw=displacement_kw,
        shaft_power_kw=shaft_kw,
    )
