"""Luu, Nho and Tu's two laws of a sea trial: M = A·ω² − B·ω·V, and speed as a straight line in rpm."""

import math

import numpy as np

from shaftline.errors import InputError
from shaftline.performance.sea_trial import LEAST_RUNS, SeaTrial
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.results import Result
from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import fisher_critical, student_t95
from shaftline.stats.least_squares import full_rank, least_squares

SAME_PITCH_PCT = 1.5
LEAST_RPM_SPREAD = 0.05
MOST_DOUBT_IN_B = 0.25
"""The speed bound divides by b, so it is given only where b is known to this share."""


class FittedLaw(Result):
    """A least-squares fit, with Fisher's test of what it explains beyond the mean."""

    coefficients: dict[str, float]
    u95: dict[str, float | None]
    """Half the 95 % interval of each coefficient. Null where the runs cannot tell them apart."""
    residual_sd: float
    f: float
    f_critical: float
    """What `f` must exceed, at 99 %."""
    accepted: bool


class SpeedBound(Result):
    """Torque stays under M0 while V ≥ per_omega·ω − per_torque·M0/ω, in m/s, rad/s and kN·m."""

    per_omega: float
    per_torque: float


class TorqueLaw(FittedLaw):
    """M = a·ω² − b·ω·V in kN·m, with the shaft's speed ω in rad/s and the ship's speed V in m/s."""

    speed_bound: SpeedBound | None
    """Null unless b is known to a quarter of itself."""


class TrialLaws(Result):
    """The two laws of a sea trial, at one pitch."""

    pitch_pct: float | None
    runs: int
    """The number of runs at that pitch."""
    torque_law: TorqueLaw
    speed_line: FittedLaw
    """Speed in knots = knots_at_0 + knots_per_rpm · engine rpm."""


def fit_laws(trial: SeaTrial) -> TrialLaws:
    """The laws hold for one pitch, so of a controllable propeller's runs the commonest pitch is used."""
    pitch = trial.column("pitch_pct")
    alike = np.abs(pitch[:, None] - pitch) <= SAME_PITCH_PCT
    chosen = alike[alike.sum(axis=1).argmax()] if alike.any() else np.isnan(pitch)
    rpm, shaft_rpm, knots, torque_knm = (
        trial.column(name)[chosen] for name in ("engine_rpm", "shaft_rpm", "stw_knots", "torque_knm")
    )
    if len(rpm) < LEAST_RUNS or np.ptp(rpm) < LEAST_RPM_SPREAD * rpm.max():
        raise InputError(
            f"{trial.name}: the laws need {LEAST_RUNS} runs at one pitch, over at least "
            f"{100 * LEAST_RPM_SPREAD:g} % of the rpm"
        )
    omega = shaft_rpm * math.tau / 60
    law = _fit_law({"a": omega**2, "b": -omega * knots * M_S_PER_KNOT}, torque_knm)
    (a, b), b_u95 = law.coefficients.values(), law.u95["b"]
    # In calm water V is nearly proportional to ω, and then only A − B·V/ω is known.
    separable = b_u95 is not None and b_u95 < MOST_DOUBT_IN_B * b
    bound = SpeedBound(per_omega=a / b, per_torque=1 / b) if separable else None
    return TrialLaws(
        pitch_pct=float(pitch[chosen].mean()) if alike.any() else None,
        runs=len(rpm),
        torque_law=TorqueLaw(**dict(law), speed_bound=bound),
        speed_line=_fit_law({"knots_at_0": np.ones_like(rpm), "knots_per_rpm": rpm}, knots),
    )


def _fit_law(terms: dict[str, Floats], values: Floats) -> FittedLaw:
    """As in the paper, F has as many degrees of freedom as the law has coefficients."""
    design = np.column_stack(list(terms.values()))
    fit = least_squares(design, values)
    freedom = fit.residual.degrees_of_freedom
    # Exact runs would give an infinite F, which JSON cannot hold.
    variance = max(fit.residual.mean_square, (1e-9 * float(values.mean())) ** 2)
    f, f_critical = (
        fit.regression.sum_of_squares / len(terms) / variance,
        fisher_critical(len(terms), freedom),
    )
    u95 = (student_t95(freedom) * fit.standard_errors).tolist() if full_rank(design) else [None] * len(terms)
    return FittedLaw(
        coefficients=dict(zip(terms, fit.coefficients.tolist(), strict=True)),
        u95=dict(zip(terms, u95, strict=True)),
        residual_sd=math.sqrt(variance),
        f=f,
        f_critical=f_critical,
        accepted=f > f_critical,
    )
