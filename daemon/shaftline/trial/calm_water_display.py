"""A trial's calm-water result, rounded and worded once for the report, the terminal and the console."""

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from shaftline.results import Result
from shaftline.stats.region import Region
from shaftline.trial.calm_results import CalmWater, Leg, LogCheck, WeatherCorrection
from shaftline.trial.results import AcceptedPoint
from shaftline.wording import ABSENT, amount, fixed, plus_minus, setting

CHARTED = ("stw_knots", "engine_power_kw", "fuel_kg_h")
CALM_M_S = 0.3
"""Below this, in Beaufort 0, the wind has no direction worth showing."""
_CAUSES = {"other": "Steering and other causes", "all": "All together"}


class CentreText(Result):
    """One quantity at the middle of the trial, with its 95 % interval, such as "9.12 ± 0.14"."""

    calm_water: str
    as_sailed: str


class CorrectionText(Result):
    """One cause's correction from sailed to calm water, in per cent."""

    cause: str
    speed_pct: str
    """With its 95 % interval, such as "+1.2 ± 0.6"."""
    power_pct: str


class LegText(Result):
    """One course of the trial. What was not measured is a dash."""

    number: str
    heading_deg: str
    points: str
    """Such as "1–6, 9"."""
    wind_m_s: str
    wind_off_bow_deg: str
    wave_height_m: str


class CalmWaterDisplay(Result):
    """The calm-water result beside the one as sailed, in words and rounded numbers."""

    summary: str
    """How large the correction was, or that there was none."""
    setting: str
    """The middle of the trial, such as "830 rpm and 80 % pitch"."""
    centre: dict[str, CentreText]
    """Speed, power and fuel at that setting, by quantity."""
    corrections: list[CorrectionText]
    """The last is their total."""
    legs: list[LegText]
    points: list[dict[str, str]]
    """For each point in order: speed, power and fuel in calm water, and `speed_correction_pct`."""
    log_check: str
    """As a sentence."""
    log_error_pct: str | None
    """Such as "+0.4 ± 0.9": positive where the log reads high. Null where it was not checked."""
    generator: str | None
    """The load of a shaft generator or motor, measured or suspected. Null where there is none."""
    needs: list[str]
    """What would narrow the intervals."""


class ValueWithInterval(NamedTuple):
    value: float
    u95: float


def calm_water_display(calm: CalmWater, points: Sequence[AcceptedPoint]) -> CalmWaterDisplay:
    centre, log = middle_of(calm.surfaces["stw_knots"].region), calm.log_check

    def at_centre(name: str, as_sailed: bool) -> str:
        surface = calm.surface(name, as_sailed)
        return plus_minus(float(surface.value(*centre)), surface.uncertainty(*centre).expanded, name)

    corrections = {point.number: point.speed_correction_pct for point in calm.points}
    return CalmWaterDisplay(
        summary=_summary(calm),
        setting=setting(*centre),
        centre={
            name: CentreText(calm_water=at_centre(name, False), as_sailed=at_centre(name, True))
            for name in CHARTED
            if name in calm.surfaces
        },
        corrections=[_correction(correction) for correction in calm.corrections],
        legs=[_leg(leg) for leg in calm.legs],
        points=[
            {name: plus_minus(*found, name) for name, found in in_calm_water(calm, point).items()}
            | {"speed_correction_pct": _signed(corrections.get(point.number))}
            for point in points
        ],
        log_check=_log_check(log),
        log_error_pct=_per_cent(log.error_pct, log.u95_pct) if log else None,
        generator=" ".join(_generator(calm)) or None,
        needs=calm.needs,
    )


def conditions_label(calm: CalmWater | None) -> str:
    """The conditions that a trial's charts and tables hold for."""
    if not calm:
        return "As sailed"
    return "In calm water" if calm.is_corrected else "In calm water (weather not fully corrected)"


def recompute_hint(quadratics: Container[str]) -> str | None:
    """For a result without `calm_water`. Release 0.1 stored none, though its points may give one."""
    if "stw_knots" in quadratics and ("engine_power_kw" in quadratics or "fuel_kg_h" in quadratics):
        return 'This result is for the day\'s weather. "shaftline trial recompute" reduces it to calm water.'
    return None


def middle_of(region: Region) -> tuple[float, ...]:
    """The centre of the plan; if the trial never came near it, the nearest setting that it reached."""
    pairs = zip(region.centre, region.bounds, strict=True)
    return tuple(min(max(value, low), high) for value, (low, high) in pairs)


def in_calm_water(calm: CalmWater, point: AcceptedPoint) -> dict[str, ValueWithInterval]:
    """A point's speed, power and fuel in calm water. Empty for a point that the reduction left out.

    Each interval combines that of the surface there with the points' scatter about the surface.
    """
    reduced = next((each for each in calm.points if each.number == point.number), None)
    found = {}
    for name in CHARTED:
        if name in calm.surfaces and (value := getattr(reduced, name, None)) is not None:
            surface = calm.surface(name)
            of_surface = surface.uncertainty(point.means["engine_rpm"], point.means.get("pitch_pct")).expanded
            scatter = surface.t95 * surface.residual_sd * value
            found[name] = ValueWithInterval(value, math.hypot(of_surface, scatter))
    return found


def _summary(calm: CalmWater) -> str:
    whole = calm.corrections[-1]
    if not calm.is_corrected:
        return (
            "The weather could not be fully corrected for. What is unknown of it widens the calm-water "
            f"intervals, that of speed by ± {_margin(whole.speed_u95_pct)} %."
        )
    return (
        f"Taking out the day's weather changes speed by {_per_cent(whole.speed_pct, whole.speed_u95_pct)} % "
        f"and propeller power by {_signed(whole.power_pct)} %, at the same rpm and pitch."
    )


def _correction(correction: WeatherCorrection) -> CorrectionText:
    return CorrectionText(
        cause=_CAUSES.get(correction.cause, correction.cause.capitalize()),
        speed_pct=_per_cent(correction.speed_pct, correction.speed_u95_pct),
        power_pct=_signed(correction.power_pct),
    )


def _per_cent(value: float, u95: float) -> str:
    return f"{_signed(value)} ± {_margin(u95)}"


def _signed(per_cent: float | None) -> str:
    return fixed(per_cent, 1, "+" if per_cent and round(per_cent, 1) else "")


def _margin(u95_pct: float) -> str:
    """To one decimal, and never rounded to zero."""
    return fixed(max(u95_pct, 0.1), 1)


def _leg(leg: Leg) -> LegText:
    return LegText(
        number=str(leg.number),
        heading_deg=ABSENT if leg.heading_deg is None else f"{round(leg.heading_deg) % 360:03}",
        points=_ranges(leg.points),
        wind_m_s=fixed(leg.wind_m_s, 1),
        wind_off_bow_deg=fixed(leg.wind_off_bow_deg if (leg.wind_m_s or 0) >= CALM_M_S else None, 0),
        wave_height_m=fixed(leg.wave_height_m, 1),
    )


def _ranges(numbers: Iterable[int]) -> str:
    stretches = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in stretch] for _, stretch in stretches]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _log_check(log: LogCheck | None) -> str:
    if not log:
        return "The speed log was not checked: that needs speed over ground, and a heading or course."
    margin = _margin(log.u95_pct)
    if abs(log.error_pct) <= log.u95_pct and not log.is_out:
        return (
            "Against speed over ground, the speed log shows no error beyond the uncertainty: "
            f"{_per_cent(log.error_pct, log.u95_pct)} %."
        )
    reading = (
        f"Against speed over ground, the speed log reads {fixed(abs(log.error_pct), 1)} ± {margin} % "
        f"{'high' if log.error_pct > 0 else 'low'}"
    )
    if log.is_out:
        return f"{reading}, which is beyond its stated limit. The speeds are not corrected for it."
    return f"{reading}, which is not surely beyond its stated limit."


def _generator(calm: CalmWater) -> Iterator[str]:
    load = f"{amount(abs(calm.generator_drive_kw), 'engine_power_kw')} kW"
    if calm.generator_drive_kw > 0.5:
        yield f"Shaft generators took {load} from the engines on average. Engine power and fuel include it."
    elif calm.generator_drive_kw < -0.5:
        yield f"A shaft motor gave {load} on average. Engine power and fuel are for that much help."
    if suspected_kw := calm.unmetered_load_kw:
        yield (
            f"Fuel flow suggests a load that is not measured. Engine power and load leave it out, so the "
            f"true power may be up to {round(suspected_kw, -1):g} kW higher, and its interval is that wide."
        )
