"""Luu, Nho and Tu's two laws of a sea trial: M = A·ω² − B·ω·V, and speed as a straight line in rpm."""

import math
from typing import Any

import numpy as np

from shaftline.errors import InputError
from shaftline.performance.sea_trial import LEAST_RUNS, SeaTrial
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import fisher_critical, student_t95

SAME_PITCH_PCT = 1.5
LEAST_RPM_SPREAD = 0.05
MOST_DOUBT_IN_B = 0.25
"""The speed bound divides by b, so it is given only where b is known to this share."""


def fit_laws(trial: SeaTrial) -> dict[str, Any]:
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
    law = _least_squares({"a": omega**2, "b": -omega * knots * M_S_PER_KNOT}, torque_knm)
    a, b = law["coefficients"].values()
    # In calm water V is nearly proportional to ω, and then only A − B·V/ω is known.
    separable = law["u95"]["b"] is not None and MOST_DOUBT_IN_B * b > law["u95"]["b"]
    return {
        "pitch_pct": float(pitch[chosen].mean()) if alike.any() else None,
        "runs": len(rpm),
        "torque_law": law | {"speed_bound": {"per_omega": a / b, "per_torque": 1 / b} if separable else None},
        "speed_line": _least_squares({"knots_at_0": np.ones_like(rpm), "knots_per_rpm": rpm}, knots),
    }


def _least_squares(terms: dict[str, Floats], values: Floats) -> dict[str, Any]:
    """With Fisher's test at 99 %, of what the fit explains beyond the mean."""
    design = np.column_stack(list(terms.values()))
    coefficients, _, rank, _ = np.linalg.lstsq(design, values, rcond=1e-9)
    residuals, freedom = values - design @ coefficients, len(values) - len(terms)
    variance = max(float(residuals @ residuals) / freedom, (1e-9 * float(values.mean())) ** 2)
    explained = max(float(np.var(values)) * len(values) - variance * freedom, 0)
    f, f_critical = explained / len(terms) / variance, fisher_critical(len(terms), freedom)
    errors = floats(np.linalg.norm(np.linalg.pinv(design), axis=1)) * math.sqrt(variance)
    u95 = (student_t95(freedom) * errors).tolist() if rank == len(terms) else [None] * len(terms)
    return {
        "coefficients": dict(zip(terms, coefficients.tolist(), strict=True)),
        "u95": dict(zip(terms, u95, strict=True)),
        "residual_sd": math.sqrt(variance),
        "f": f,
        "f_critical": f_critical,
        "accepted": f > f_critical,
    }
