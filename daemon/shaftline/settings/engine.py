"""An engine and its limits."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shaftline.physics.engine import (
    Coefficients,
    LineFit,
    Points,
    fit_line,
    fit_quadratic,
    light_running_margin,
    line_power,
    quadratic,
)
from shaftline.settings.base import Number, Positive, Range, StrictModel
from shaftline.settings.reduction import Reduction

EngineType = Literal["gas-turbine", "diesel", "diesel-turbo", "diesel-turbo-cooled", "diesel-two-stroke"]
SFOC_REACH_PCT = 5
"""How far past its ends an SFOC curve still holds."""

Percentage = Annotated[Number, Field(gt=0, le=150)]
Sfoc = Annotated[Number, Field(ge=100, le=1500)]


def _check_one_source(coefficients: Coefficients | None, points: Points, least: int) -> None:
    if (coefficients is None) == (not points):
        raise ValueError("give either coefficients or points")
    if points and len({x for x, _ in points}) < least:
        raise ValueError(f"give {least} different points or more")
    if points and max(x for x, _ in points) < 10:
        raise ValueError("points are in per cent of the rating: write 85, not 0.85")


class Line(StrictModel):
    """A line of the load diagram: relative power y = (a1 + a2·x + a3·x²)·x at relative speed x."""

    coefficients: tuple[Number, Number, Number] | None = None
    """a1, a2 and a3."""
    points: tuple[tuple[Percentage, Percentage], ...] = ()
    """Or four or more of the maker's points, as speed and power in per cent of the rating."""

    @model_validator(mode="after")
    def _credible(self) -> Self:
        _check_one_source(self.coefficients, self.points, 4)
        if self.fit and not self.fit.accepted:
            raise ValueError(
                f"Fisher's test rejects a line through these points (F {self.fit.f:.3g}, where 99 % needs "
                f"{self.fit.f_critical:.3g}); look for a mistyped point, or give more of them"
            )
        if not 0.3 <= (rated := line_power(self.terms, 1)) <= 2:
            raise ValueError(f"the line gives {rated:.3g} times the rated power at rated speed; check it")
        return self

    @cached_property
    def fit(self) -> LineFit | None:
        return fit_line([(x / 100, y / 100) for x, y in self.points]) if self.points else None

    @property
    def terms(self) -> Coefficients:
        """The coefficients, whether given or fitted."""
        terms = self.fit.coefficients if self.fit else self.coefficients
        assert terms
        return terms


class Lines(StrictModel):
    """The maker's load diagram. Only `torque_speed` and `mean_effective_pressure` limit advice."""

    torque_speed: Line | None = None
    """The torque/speed limit, set by the air that the engine gets."""
    mean_effective_pressure: Line = Line(coefficients=(1, 0, 0))
    """By default the rated torque at every speed."""
    overload: Line | None = None
    """The limit for short periods."""
    propeller: Line = Line(coefficients=(0, 0, 1))
    """The nominal propeller curve, from which the light-running margin is counted."""
    light_running: Line | None = None
    """A clean hull in calm water."""
    heavy_running: Line | None = None
    """A fouled hull in heavy weather."""
    heavy_with_generator: Line | None = None
    """The same with a shaft generator."""


class SfocCurve(StrictModel):
    """The maker's specific fuel oil consumption, as a parabola."""

    against: Literal["load", "speed"] = "load"
    """Whether its x is power or speed, over the rated value."""
    coefficients: tuple[Number, Number, Number] | None = None
    """Relative SFOC = c0 + c1·x + c2·x²."""
    reference_g_kwh: Sfoc | None = None
    """The SFOC that is 1 on that curve. Needed with `coefficients`."""
    points: tuple[tuple[Percentage, Sfoc], ...] = ()
    """Or three or more of the maker's points, as x in per cent and SFOC in g/kWh."""

    @model_validator(mode="after")
    def _credible(self) -> Self:
        _check_one_source(self.coefficients, self.points, 3)
        if (self.coefficients is None) != (self.reference_g_kwh is None):
            raise ValueError("coefficients and reference_g_kwh go together; points need neither")
        if (least := min(self.g_kwh(tenths / 10) for tenths in range(12))) < 100:
            raise ValueError(f"the curve falls to {least:.0f} g/kWh, which no engine reaches; check it")
        return self

    @cached_property
    def _terms(self) -> Coefficients:
        return self.coefficients or fit_quadratic([(x / 100, sfoc) for x, sfoc in self.points])

    @property
    def range_pct(self) -> tuple[float, float]:
        """The x that the points cover. Coefficients state none, and get a maker's usual range."""
        stated = [x for x, _ in self.points] or [40, 100]
        return min(stated), max(stated)

    def g_kwh(self, x: float) -> float:
        return (self.reference_g_kwh or 1) * quadratic(self._terms, x)


class Engine(StrictModel):
    """The engine that drives this shaft."""

    type: EngineType
    """Picks the reduction to a standard atmosphere."""
    rated_power_kw: Positive
    """Maximum continuous rating."""
    rated_rpm: Positive
    """Engine speed at that rating."""
    power_limit_pct: Annotated[Number, Field(ge=10, le=120)] = 100
    """The most power for continuous running, of the rating. Lower it for a power limitation."""
    speed_limit_pct: Annotated[Number, Field(ge=50, le=120)] = 105
    """The highest engine speed, of the rated one."""
    barred_rpm: tuple[Range, ...] = ()
    """Engine speeds to pass through and never rest in, such as `[[33, 43]]`."""
    misfire_barred_rpm: tuple[Range, ...] = ()
    """Barred as well while a cylinder misfires. For "all above", end the range beyond the speed limit."""
    misfiring: bool = False
    """Set it while a cylinder is cut out. Trials, alarms and advice then keep to `misfire_barred_rpm`."""
    lines: Lines = Lines()
    sfoc: SfocCurve | None = None
    reduction: Reduction = Reduction()

    @model_validator(mode="after")
    def _misfire_is_known(self) -> Self:
        if self.misfiring and not self.misfire_barred_rpm:
            raise ValueError("misfiring needs misfire_barred_rpm, from the torsional vibration calculation")
        return self

    @property
    def barred_ranges(self) -> tuple[tuple[float, float], ...]:
        """The barred ranges in force, rising, with those that overlap joined."""
        joined: list[tuple[float, float]] = []
        for low, high in sorted(self.barred_rpm + (self.misfire_barred_rpm if self.misfiring else ())):
            if joined and low <= joined[-1][1]:
                joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
            else:
                joined.append((low, high))
        return tuple(joined)

    @property
    def speed_limit_rpm(self) -> float:
        return self.rated_rpm * self.speed_limit_pct / 100

    def is_barred(self, rpm: float) -> bool:
        return any(low <= abs(rpm) <= high for low, high in self.barred_ranges)

    def power_limit_kw(self, rpm: float, derating: float = 1.0) -> float:
        """The most that the engine may give continuously at this speed."""
        return derating * self.rated_power_kw * min(self._limits(rpm).values())

    def binding_limit(self, rpm: float) -> str:
        """The name of the line that sets `power_limit_kw` at this speed."""
        limits = self._limits(rpm)
        return min(limits, key=limits.__getitem__)

    def _limits(self, rpm: float) -> dict[str, float]:
        x, lines = abs(rpm) / self.rated_rpm, self.lines
        limits = {
            "power limit": self.power_limit_pct / 100,
            "mean effective pressure limit": line_power(lines.mean_effective_pressure.terms, x),
        }
        if lines.torque_speed:
            limits["torque/speed limit"] = line_power(lines.torque_speed.terms, x)
        return limits

    def sfoc_g_kwh(self, rpm: float, power_kw: float) -> float | None:
        """From the maker's curve; None without one. Plain arithmetic, so that arrays pass through too."""
        return self.sfoc.g_kwh(self.sfoc_x(rpm, power_kw)) if self.sfoc else None

    def sfoc_x(self, rpm: float, power_kw: float) -> float:
        """Where on the SFOC curve this working point lies, as a share of the rating."""
        by_speed = self.sfoc and self.sfoc.against == "speed"
        return abs(rpm) / self.rated_rpm if by_speed else power_kw / self.rated_power_kw

    def sfoc_holds(self, rpm: float, power_kw: float) -> bool:
        """Whether there is a curve, and the working point is on it or just beyond an end."""
        if not self.sfoc:
            return False
        low, high = self.sfoc.range_pct
        return low - SFOC_REACH_PCT <= 100 * self.sfoc_x(rpm, power_kw) <= high + SFOC_REACH_PCT

    def light_running_pct(self, rpm: float, power_kw: float) -> float | None:
        """Speed above the nominal propeller curve at this power. Negative is heavy running."""
        x, y = abs(rpm) / self.rated_rpm, power_kw / self.rated_power_kw
        margin = light_running_margin(self.lines.propeller.terms, x, y)
        return None if margin is None else 100 * margin
