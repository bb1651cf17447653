"""The power and fuel that the learnt model expects at the present speed, beside those measured."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

from shaftline import wording
from shaftline.advice.steady_running import NoAdviceError, steady_means
from shaftline.frame import Frame
from shaftline.performance.learnt import LearntModel
from shaftline.performance.observations import (
    CONDITIONS,
    DRAUGHT,
    DRIVE,
    ENGINE_POWER,
    FUEL,
    POWER,
    SPEED,
    Situations,
)
from shaftline.performance.terms import PER_RPM
from shaftline.quantities import ANGLES
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.ship_model.generators import drive_kw, generator_load
from shaftline.stats.arrays import floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.means import standard_error

AVERAGED_S = 600
RPM_TOLERANCE = 0.02
"""As a share of the rated speed."""
PITCH_TOLERANCE_PCT = 3


class ExpectedValue(Result):
    """One quantity, as measured and as she has usually needed it for this speed in these conditions."""

    measured: float | None
    expected: float
    u95: float
    """Half the interval around `expected` in which the measured value usually lies."""
    excess_pct: float | None
    """Measured over expected."""
    verdict: Literal["as expected", "high", "low"] | None
    text: str
    """`expected` with its interval, as it is shown."""


class ExpectedNow(Result):
    """Means of the last ten minutes, or why there are none."""

    reason: str | None = None
    stw_knots: float | None = None
    shaft_power_kw: ExpectedValue | None = None
    fuel_kg_h: ExpectedValue | None = None

    def fields(self) -> dict[str, float]:
        """For InfluxDB."""
        return {
            f"{part}_{name}": value
            for name, own in ((POWER, self.shaft_power_kw), (FUEL, self.fuel_kg_h))
            for part in ("measured", "expected", "u95")
            if own and (value := getattr(own, part)) is not None
        }


def expectation(
    model: LearntModel, settings: Settings, frames: Sequence[Frame], draught_m: float | None
) -> ExpectedNow:
    """From the frames of the last `AVERAGED_S`. `draught_m` stands in where they have none."""
    plants = [frame.plant() for frame in frames]
    try:
        means = _means(settings, frames, plants)
    except NoAdviceError as refusal:
        return ExpectedNow(reason=str(refusal))
    load = generator_load(settings.shafts, None, frames)
    given = {DRAUGHT: draught_m or math.nan} | _conditions(plants)
    given |= {SPEED: means[SPEED], "time": frames[-1].time}
    given[DRIVE] = float(drive_kw(settings.shafts, load.shafts).sum()) if load else 0
    found = model.predict(Situations(given))
    log_u = (standard_error([plant[SPEED] for plant in plants if SPEED in plant]) or 0) / means[SPEED]
    values = {}
    for name in (POWER, FUEL):
        if math.isfinite(expected := float(found[name].value[0])):
            u95 = math.hypot(found[name].day_u95[0], NORMAL_95 * PER_RPM[name] * log_u * expected)
            values[name] = _compared(name, means.get(name), expected, u95)
    if not values:
        return ExpectedNow(reason=f"Nothing is expected here: {found.reasons[0]}.")
    return ExpectedNow(stw_knots=means[SPEED], shaft_power_kw=values.get(POWER), fuel_kg_h=values.get(FUEL))


def _means(
    settings: Settings, frames: Sequence[Frame], plants: Sequence[Mapping[str, float]]
) -> dict[str, float]:
    levers = {
        "engine_rpm": RPM_TOLERANCE * settings.shafts[0].engine.rated_rpm,
        "pitch_pct": PITCH_TOLERANCE_PCT,
    }
    tolerances = {name: most for name, most in levers.items() if any(name in plant for plant in plants)}
    rules = settings.trial.model_copy(update={"steady_s": 0.95 * AVERAGED_S})
    means = steady_means(frames, (SPEED, *tolerances), tolerances, rules)
    if min(means.get(name, 1) for name in (SPEED, "engine_rpm", ENGINE_POWER)) < 1:
        raise NoAdviceError("The ship is not under way ahead.")
    # A mean of the few values that a failing instrument gave would not be one of these ten minutes.
    return {
        name: mean for name, mean in means.items() if 2 * sum(name in own for own in plants) > len(plants)
    }


def _conditions(plants: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """Angles become cosines frame by frame, and only then a mean."""
    names = {name for plant in plants for name in plant} | ANGLES
    rows = Situations.of_quantities({name: [plant.get(name, math.nan) for plant in plants] for name in names})
    return {
        name: float(floats(rows[name][rows.has(name)]).mean()) for name in CONDITIONS if rows.has(name).any()
    }


def _compared(name: str, measured: float | None, expected: float, u95: float) -> ExpectedValue:
    verdict: Literal["as expected", "high", "low"] | None = None
    if measured is not None:
        verdict = (
            "as expected" if abs(measured - expected) <= u95 else "high" if measured > expected else "low"
        )
    return ExpectedValue(
        measured=measured,
        expected=expected,
        u95=u95,
        excess_pct=None if measured is None else 100 * (measured / expected - 1),
        verdict=verdict,
        text=wording.plus_minus(expected, u95, name),
    )
