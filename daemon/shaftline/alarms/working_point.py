"""Whether one shaft's torque, rpm, pitch and fuel can all be true at once.

The bounds are Shaftline's own assumptions. They are wide enough for any sound plant, so they catch a wrong
unit or a factor of two, and not a meter that is some per cent out.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from shaftline.acquisition.zeroing import MOST_DRIFT
from shaftline.settings.shaft import Shaft

SFOC, TORQUE, ZERO = "sfoc", "torque", "torque-zero"

STANDARD_LCV_KJ_KG = 42_700
UNSTATED_LCV_KJ_KG = (39_000, 50_000)
"""From heavy fuel oil to methane."""
# As shares of the rated power, speed and torque.
LEAST_JUDGED_LOAD, IDLING_LOAD = 0.1, 0.2
STOPPED_SPEED, LEAST_JUDGED_SPEED = 0.005, 0.4
MOST_ZERO_ERROR, DECLUTCHED_TORQUE, TORQUE_ALLOWANCE = 0.015, 0.03, 0.05
# As multiples of the nominal propeller curve's torque.
LIGHTEST, LIGHTEST_WITH_GENERATOR, HEAVIEST_FREE, HEAVIEST_AT_BOLLARD = 0.5, 0.35, 1.7, 2.6
STILL_KNOTS, FREE_RUNNING_KNOTS = 1.5, 6


class FuelBounds(NamedTuple):
    """In grams of standard fuel. The most is a Willans line: so much a kWh, and so much for idling."""

    least_g_kwh: float
    most_g_kwh: float
    idling_g_h_per_rated_kw: float


DIESEL, GAS_TURBINE = FuelBounds(140, 280, 25), FuelBounds(170, 450, 130)
"""140 g/kWh is an efficiency of 60 %."""


class Judgement(NamedTuple):
    """The outcome of a cross-check that could be made."""

    check: str
    finding: str = ""
    """Empty where the values agree."""
    likely_cause: str = ""


class Way(NamedTuple):
    """How the ship moves."""

    knots: float | None
    settled: bool
    """She is neither gaining nor losing way."""
    by_another_shaft: bool
    """Another shaft turns, and may be what drives her."""


def shaft_doubts(
    shaft: Shaft, values: Mapping[str, float], way: Way, lcv_kj_kg: float | None
) -> Iterator[Judgement]:
    sfoc, torque = _sfoc(shaft, values, lcv_kj_kg), _torque(shaft, values, way)
    if sfoc is not None:
        yield Judgement(SFOC, sfoc, sfoc and _cause_of_sfoc(shaft, values, bool(torque)))
    if torque is not None:
        yield Judgement(TORQUE, torque, torque and _cause_of_torque(shaft, sfoc))
    if (zero := _zero(shaft, values, way)) is not None:
        cause = (
            "The gauge's zero has drifted, or its shunt is on. Zero it under Maintenance, or with "
            "`shaftline calibrate zero`."
        )
        if abs(values["torque_knm"]) > MOST_DRIFT * shaft.rated_torque_knm:
            cause += " If the shaft does turn, the tachometer has failed."
        yield Judgement(ZERO, zero, zero and cause)


# Each check returns its finding, "" if the values agree, or None if they cannot be judged now.
def _sfoc(shaft: Shaft, values: Mapping[str, float], lcv_kj_kg: float | None) -> str | None:
    power_kw, fuel_kg_h = values.get("engine_power_kw"), values.get("fuel_kg_h")
    if power_kw is None or fuel_kg_h is None:
        return None
    rated_kw = shaft.engine.rated_power_kw
    bounds = GAS_TURBINE if shaft.engine.type == "gas-turbine" else DIESEL
    poorest, richest = (lcv_kj_kg, lcv_kj_kg) if lcv_kj_kg else UNSTATED_LCV_KJ_KG
    most_g_h = bounds.most_g_kwh * max(power_kw, IDLING_LOAD * rated_kw)
    most_g_h += bounds.idling_g_h_per_rated_kw * rated_kw
    too_much = 1000 * fuel_kg_h * poorest / STANDARD_LCV_KJ_KG > most_g_h
    if power_kw < LEAST_JUDGED_LOAD * rated_kw:
        return f"No engine burns {fuel_kg_h:.0f} kg/h to give only {power_kw:z.0f} kW" if too_much else None
    sfoc_g_kwh = 1000 * fuel_kg_h / power_kw
    if too_much or sfoc_g_kwh * richest / STANDARD_LCV_KJ_KG < bounds.least_g_kwh:
        return f"No engine of this type has an SFOC of {sfoc_g_kwh:z.0f} g/kWh at {power_kw:.0f} kW"
    return ""


def _cause_of_sfoc(shaft: Shaft, values: Mapping[str, float], torque_is_doubted: bool) -> str:
    if torque_is_doubted:
        return (
            "Torque does not fit the rpm either: check the unit, scale and word order of torque and rpm, "
            "and the gear ratio."
        )
    is_high = 1000 * values["fuel_kg_h"] > GAS_TURBINE.least_g_kwh * values["engine_power_kw"]
    unmetered = [
        *(["a fuel return"] if is_high and not shaft.channels.fuel_return else []),
        *(["a shaft generator"] if is_high and not shaft.has_generator else []),
        *([] if is_high else ["a second fuel", "a shaft motor"]),
    ]
    return (
        "Check the fuel flow's unit, scale and word order, and lcv_kj_kg; then those of torque and rpm, "
        "and the gear ratio." + (f" Or {' or '.join(unmetered)} is not metered." if unmetered else "")
    )


def _torque(shaft: Shaft, values: Mapping[str, float], way: Way) -> str | None:
    """By the propeller law, torque goes with the square of rpm, and roughly with that of pitch."""
    knots, settled = way.knots, way.settled
    pitch_pct = values.get("pitch_pct", None if shaft.channels.pitch else 100)
    if pitch_pct is None or not {"torque_knm", "engine_rpm", "shaft_power_kw"} <= values.keys():
        return None
    rpm, torque_knm = values["engine_rpm"], values["torque_knm"]
    speed, pitch = rpm / shaft.engine.rated_rpm, pitch_pct / 100
    torque = torque_knm / shaft.rated_torque_knm * (-1 if speed < -STOPPED_SPEED else 1)
    has_way = knots is not None and knots > STILL_KNOTS
    if abs(speed) <= STOPPED_SPEED and not has_way:
        return None
    runs_free = settled and speed > 0 and pitch >= 0 and (knots or 0) >= FREE_RUNNING_KNOTS
    heaviest = HEAVIEST_FREE if runs_free else HEAVIEST_AT_BOLLARD
    most = heaviest * (0.25 + 0.75 * pitch**2) * speed**2 + TORQUE_ALLOWANCE
    lightest = LIGHTEST_WITH_GENERATOR if shaft.has_generator else LIGHTEST
    least = lightest * (0.05 + 0.95 * pitch**2) * speed**2
    if torque <= most:
        is_driving = settled and speed >= LEAST_JUDGED_SPEED and pitch > 0 and (has_way or knots is None)
        must_drive = runs_free and not way.by_another_shaft
        if not is_driving or (not must_drive and _may_be_declutched(shaft, values, torque)):
            return None
        if torque >= least:
            return ""
    bound = f"at most {most * shaft.rated_torque_knm:.3g}"
    if torque <= most:
        bound = f"at least {least * shaft.rated_torque_knm:.3g}"
    setting = f"{rpm:z.0f} rpm" + (f" and {pitch_pct:z.0f} % pitch" if shaft.channels.pitch else "")
    return f"Torque is {torque_knm:z.4g} kN·m at {setting}, where the propeller should take {bound} kN·m"


def _may_be_declutched(shaft: Shaft, values: Mapping[str, float], torque: float) -> bool:
    """Only a tachometer on the engine shows a speed then."""
    idles = values.get("fuel_kg_h", 0) < 0.06 * shaft.engine.rated_power_kw
    may_generate = shaft.has_generator or shaft.engine.type == "gas-turbine"
    return not shaft.channels.shaft_speed and abs(torque) < DECLUTCHED_TORQUE and (idles or may_generate)


def _cause_of_torque(shaft: Shaft, sfoc: str | None) -> str:
    pitch = "the pitch's scale" if shaft.channels.pitch else "whether a pitch channel is lacking"
    if sfoc == "":
        return f"Fuel agrees with the power, so check {pitch}, the gear ratio and the engine's rating."
    suspects = "Check the unit, scale and word order of torque and rpm, the gauge's zero and the gear ratio"
    return f"{suspects}." if sfoc else f"{suspects}; then {pitch}."


def _zero(shaft: Shaft, values: Mapping[str, float], way: Way) -> str | None:
    """The flow past a stopped propeller loads the shaft, so she must lie still."""
    may_move = way.by_another_shaft if way.knots is None else way.knots > STILL_KNOTS
    if "torque_knm" not in values or "engine_rpm" not in values or not way.settled or may_move:
        return None
    if abs(values["engine_rpm"]) > STOPPED_SPEED * shaft.engine.rated_rpm:
        return None
    share = abs(values["torque_knm"]) / shaft.rated_torque_knm
    if share <= MOST_ZERO_ERROR:
        return ""
    return f"Torque is {values['torque_knm']:.3g} kN·m, {100 * share:.1f} % of rated, with the shaft stopped"
