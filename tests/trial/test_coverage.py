"""Over 1,000 seeded trials, do the 95 % intervals hold the truth 93 to 97 times in 100?

Each trial has its own errors of steel and gauge, a crew that misses its orders, and a sea whose frames are
autocorrelated. To be quick, a repetition is made from its series without passing through frames.
"""

import math

import numpy as np
import pytest

from shaftline.stats.means import standard_error
from shaftline.stats.surface import Surface
from shaftline.trial.characteristic import characterise
from shaftline.trial.common_errors import CommonErrors
from shaftline.trial.record import Point, Repetition
from shaftline.trial.scatter import random_errors
from tests.support.trials import paper, sail, wander

POWER, TRIALS, FRAMES = "engine_power_kw", 1000, 60


def scale_error(rng):
    """Of power as measured over true power, with each input drawn from its own distribution."""
    limits_pct = (0.15, 0.5, 0.2, 0.01, 0.5, 0.1)  # Diameter × 3, K, Rt, Rc, amplifier, tachometer.
    return rng.normal(1, 0.0115) * math.prod(rng.uniform(1 - pct / 100, 1 + pct / 100) for pct in limits_pct)


def measured_point(rng, order, scale):
    rpm, pitch = rng.normal(order.engine_rpm, 2), rng.normal(order.pitch_pct, 0.3)
    series = scale * paper(POWER, rpm, pitch) + wander(rng, 25, 3 * FRAMES)
    repetitions = []
    for part in series.reshape(3, FRAMES):
        means = {"engine_rpm": rpm, "pitch_pct": pitch, POWER: float(part.mean())}
        shafts = {"main": means | {"torque_knm": 25}}
        errors = {POWER: standard_error(part)}
        repetitions.append(
            Repetition(start=0, end=0, frames=FRAMES, means=means, errors=errors, shafts=shafts)
        )
    return Point(order=order, repetitions=repetitions)


@pytest.fixture(scope="module")
def coverage():
    template, rng = sail(noise=0), np.random.default_rng(2002)
    common = CommonErrors(template.basis.shafts, template.basis.accuracy)
    hits = {}

    def count(kind, error, half_width):
        hits.setdefault(kind, []).extend(np.atleast_1d(abs(error) <= half_width))

    rpm, pitch = np.array([(830, 80), (1000, 80), (739, 96), (720, 70)]).T
    for _ in range(TRIALS):
        scale = scale_error(rng)
        points = [measured_point(rng, order, scale) for order in template.plan]
        found = characterise(points, template.plan, [POWER], common)
        fit = found.surfaces[POWER]
        surface, truth = Surface.of(fit), paper(POWER, rpm, pitch)
        value, parts = surface.value(rpm, pitch), surface.uncertainty(rpm, pitch)
        count("surface", value - truth, parts.expanded)
        count("surface, random part", value - scale * truth, surface.t95 * parts.random)
        difference = surface.difference_u((739, 96), (830, 80))
        count("difference", (value - truth)[2] - (value - truth)[0], difference.expanded)
        count(
            "coefficient",
            fit.coefficients["a12"] - scale * 0.04058,
            fit.t95 * fit.standard_errors["a12"],
        )
        count("lack of fit", 0.05, fit.lack_of_fit_p)

        new = measured_point(rng, template.plan[1], scale).repetitions
        setting = new[0].means["engine_rpm"], new[0].means["pitch_pct"]
        error = np.mean([repetition.means[POWER] for repetition in new]) - surface.value(*setting)
        count("new run", error, surface.prediction_u(*setting))

        _, t95 = random_errors(points, POWER)
        for point in found.points:
            truth, parts = (
                paper(POWER, point.means["engine_rpm"], point.means["pitch_pct"]),
                point.uncertainty[POWER],
            )
            count("point", point.means[POWER] - truth, parts.expanded)
            count("point, random part", point.means[POWER] - scale * truth, t95 * parts.random)
    return {kind: round(100 * float(np.mean(found)), 1) for kind, found in hits.items()}


def test_every_kind_of_interval_covers_93_to_97_per_cent(coverage):
    print(coverage)
    assert all(93 <= share <= 97 for share in coverage.values()), coverage
