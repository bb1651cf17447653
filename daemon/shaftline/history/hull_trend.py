"""Speed loss of hull and propeller, by the method of ISO 19030-2. Here a loss is positive."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from shaftline.history.averaging import Mask
from shaftline.history.blocks import Table, rows_of
from shaftline.history.indicators import QUARTER_S, TITLES, indicators
from shaftline.history.logbook import Logbook
from shaftline.history.reference import Reference, admiralty_factor
from shaftline.history.series import FEWEST_FOR_LINE, Adjustment, Daily, Estimate
from shaftline.history.ship_time import DAY_S
from shaftline.history.speed_log import LogCheck, check_log
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.physics.wind import CARGO_SHIP_COEFFICIENTS, added_wind_resistance
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.times import iso

PROPULSIVE_EFFICIENCY = 0.7
"""Turns the wind's resistance into power. It is the method's default."""
RECENT_S = 2 * QUARTER_S
"""Fouling is not a straight line over years, so the present loss is read from a line through this much."""
SEA_OUTLASTS_WIND_S = 6 * 3600
"""Waves are not measured, and those that a blow leaves behind would pass for fouling."""
LEAST_LOSS_PCT = 1
"""Waves that a moderate wind leaves behind can pass for a smaller loss."""

Expectation = Callable[[Floats, Floats, Floats], Floats]
"""The clean ship's knots, from shaft kW, pitch and draught."""


class _Basis(NamedTuple):
    name: str
    time: float | None
    u95_pct: float
    knots: Expectation


def hull_trend(
    blocks: Table, reference: Reference | None, logbook: Logbook, settings: Settings, now: float
) -> dict[str, Any]:
    """`blocks` are those under way, with their steady means and a column `valid`."""
    notes: list[str] = []
    dockings, cleanings = (
        [time for time in logbook.times(kind) if time <= now] for kind in ("docking", "cleaning")
    )
    works = sorted(dockings + cleanings)
    reference_time = reference.time if reference else float(blocks["time"][0])
    log = check_log(
        blocks["time"],
        blocks["stw_knots"],
        blocks["sog_knots"],
        logbook.times("log-calibration"),
        reference_time,
    )
    blocks = blocks | {"true_knots": blocks["stw_knots"] / (1 + log.corrections_pct / 100)}
    blocks["calm_kw"] = _wind_corrected_kw(blocks, settings, notes)
    old_sea = blocks["valid"] & _after_a_blow(blocks, settings.trial.max_wind_m_s)
    if old_sea.any():
        notes.append(f"{old_sea.sum():,} valid blocks are left out, as the sea was still going down.")
    valid = rows_of(blocks, blocks["valid"] & ~old_sea & (blocks["calm_kw"] > 0))

    basis = _own_record(valid, works)
    if reference:
        basis = _Basis(reference.name, reference.time, reference.u95_pct, reference.knots)
    expected, steeper = (
        basis.knots(valid["calm_kw"] * more, valid["pitch_pct"], valid["draught_m"]) for more in (1, 1.01)
    )
    if outside := int(np.isnan(expected).sum()):
        notes.append(f"{outside:,} valid blocks lie outside the reference's power, pitch or draught.")
    loss, apparent = (
        Daily.of(valid["time"], 100 * (1 - valid[name] / expected)) for name in ("true_knots", "stw_knots")
    )
    cost = _cost(valid, np.log(steeper / expected) / np.log(1.01))

    log_u95 = log.drift.u95 if log.drift and log.corrections_pct.any() else 0
    since = max(works, default=-np.inf)
    present = _present(loss, since)
    present = present and present.widened(basis.u95_pct).widened(log_u95)
    shown = _present(apparent, since)
    lines = [loss.between(*span).line() for span in pairwise([-np.inf, *works, np.inf])]
    return {
        "reference": basis.name,
        **_verdict(present, log),
        "speed_loss": cost(present),
        "as_of": float(loss.times[-1]) if present else None,
        "apparent_loss_pct": shown and shown.value,
        "days": loss.to_json(),
        "lines": [line.to_json() for line in lines if line],
        "log": log.to_json(),
        "indicators": {
            each.name: {
                "title": TITLES[each.name],
                "change": cost(each.change and each.change.widened(log_u95)),
                "reference": each.reference,
                "evaluation": each.evaluation,
                "note": each.note,
            }
            for each in indicators(loss, dockings, cleanings, min(now, float(blocks["time"][-1])))
        },
        "notes": notes,
    }


def _after_a_blow(blocks: Table, limit_m_s: float) -> Mask:
    windy_at = np.where(blocks["true_wind_m_s"] > limit_m_s, blocks["time"], -np.inf)
    return np.asarray(blocks["time"] - np.maximum.accumulate(windy_at) < SEA_OUTLASTS_WIND_S)


def _wind_corrected_kw(blocks: Table, settings: Settings, notes: list[str]) -> Floats:
    """Shaft power less what the wind takes. NaN for the odd block of a ship whose wind is mostly known."""
    power_kw, hull = floats(blocks["shaft_power_kw"]), settings.hull
    area_m2 = hull.windage_area_m2 if hull else settings.service.windage_area_m2
    wind_known = np.isfinite(blocks["wind_speed_m_s"] + blocks["wind_angle_deg"])
    if wind_known.mean() < 0.5:
        notes.append("The wind is mostly unknown, so bad weather counts as speed loss.")
        return power_kw
    if not area_m2:
        notes.append("Power is not corrected for wind: that needs windage_area_m2 under [service].")
        return np.where(wind_known, power_kw, np.nan)
    ship_m_s = blocks["true_knots"] * M_S_PER_KNOT
    drag = hull.wind_coefficients if hull else CARGO_SHIP_COEFFICIENTS
    newtons = added_wind_resistance(
        blocks["wind_speed_m_s"], blocks["wind_angle_deg"], ship_m_s, area_m2, drag
    )
    return floats(power_kw - newtons * ship_m_s / PROPULSIVE_EFFICIENCY / 1000)


def _own_record(valid: Table, works: list[float]) -> _Basis:
    """The ship as she was in the record's first three months, at her commonest draught."""
    unknown = _Basis("a curve yet to be recorded", None, 0, lambda power_kw, *_: power_kw * np.nan)
    if not len(valid["time"]):
        return unknown
    start = float(valid["time"][0])
    end = min([start + QUARTER_S, *(time for time in works if time > start + 2 * FEWEST_FOR_LINE * DAY_S)])
    start = max([start, *(time for time in works if time < end)])
    first = rows_of(valid, (valid["time"] >= start) & (valid["time"] < end))
    draughts = np.sort(first["draught_m"][np.isfinite(first["draught_m"])])
    draught_m = float(draughts[len(draughts) // 2]) if len(draughts) else None
    first = rows_of(first, np.isfinite(admiralty_factor(first["draught_m"], draught_m)))
    if len(Daily.of(first["time"], first["calm_kw"])) < FEWEST_FOR_LINE:
        return unknown
    usual_kw = float(np.median(first["calm_kw"]))

    def conditions(power_kw: Floats, pitch_pct: Floats, draught: Floats) -> Floats:
        x = np.log(power_kw / admiralty_factor(draught, draught_m) / usual_kw)
        return np.column_stack([x, x * x, np.nan_to_num(pitch_pct)])

    own = conditions(first["calm_kw"], first["pitch_pct"], first["draught_m"])
    # What is fitted is the departure from the cube law, so a ship held at one power falls back on that law.
    departure = np.log(first["true_knots"]) - own[:, 0] / 3
    adjustment = Adjustment.fit(first["time"], own, floats([0.04, 0.01, 0.7]), departure)

    if not (line := Daily.of(first["time"], 100 * (departure - adjustment.expected(own))).line()):
        return unknown
    # Later losses are read from a line through daily means, so its zero is read in the same way.
    at_start = line.at(start)

    def knots(power_kw: Floats, pitch_pct: Floats, draught: Floats) -> Floats:
        asked = conditions(power_kw, pitch_pct, draught)
        return floats(np.exp(adjustment.expected(asked) + at_start.value / 100 + asked[:, 0] / 3))

    return _Basis(f"the ship's own record on {iso(start)[:10]}", start, at_start.u95, knots)


def _present(loss: Daily, since: float) -> Estimate | None:
    recent = loss.between(max(since, loss.times[-1] - RECENT_S), np.inf) if len(loss) else loss
    return line.at(line.end) if (line := recent.line()) else recent.mean()


def _cost(valid: Table, speed_exponents: Floats) -> Callable[[Estimate | None], dict[str, Any] | None]:
    """Prices a loss as the fuel that a day at sea takes more for the same speed, at recent consumption."""
    exponents = speed_exponents[speed_exponents > 0]
    power_exponent = 1 / float(np.median(exponents)) if len(exponents) else 3
    fuel_t_day = recent_fuel_t_day(valid["time"], valid["fuel_kg_h"])

    def priced(loss: Estimate | None) -> dict[str, Any] | None:
        if not loss:
            return None
        kept = max(1 - loss.value / 100, 0)
        shares = 1 - kept**power_exponent, power_exponent * kept ** (power_exponent - 1) * loss.u95 / 100
        return with_cost(loss, fuel_t_day, *shares)

    return priced


def recent_fuel_t_day(times: Floats, fuel_kg_h: Floats) -> float | None:
    days = Daily.of(times, fuel_kg_h)
    return float(days.values[-30:].mean()) * 24 / 1000 if len(days) else None


def with_cost(change: Estimate, fuel_t_day: float | None, share: float, share_u95: float) -> dict[str, Any]:
    """`share` is the part of the fuel that the change accounts for."""
    return {
        "value_pct": change.value,
        "u95_pct": change.u95,
        "cost_t_day": fuel_t_day and fuel_t_day * share,
        "cost_u95_t_day": fuel_t_day and fuel_t_day * share_u95,
    }


def _verdict(loss: Estimate | None, log: LogCheck) -> dict[str, Any]:
    if log.drift and log.drifted:
        way = "high" if log.drift.value > 0 else "low"
        of_log = (
            f"The log has drifted, and reads {abs(log.drift.value):.1f} ± {log.drift.u95:.1f} % {way}. "
            "That is taken out of the speed loss; have it calibrated."
        )
    elif log.drift and log.drift.u95 < 0.05:
        of_log = "The reference is too recent to show any drift of the log."
    elif log.drift:
        of_log = (
            f"Speed over ground shows no drift of the log: {log.drift.value:+z.1f} ± {log.drift.u95:.1f} %."
        )
    else:
        of_log = (
            "The log could not be checked against speed over ground, so its drift would pass for fouling."
        )
    if not loss:
        return {"cause": None, "verdict": "There are too few valid days for a speed loss."}

    beyond_doubt = abs(loss.value) > max(loss.u95, LEAST_LOSS_PCT)
    size = f"{abs(loss.value):.1f} ± {loss.u95:.1f} %"
    if not beyond_doubt:
        of_hull = f"Hull and propeller show no clear loss of speed: {loss.value:+z.1f} ± {loss.u95:.1f} %"
        of_hull += ", which waves alone can cause." if abs(loss.value) > loss.u95 else "."
    elif loss.value > 0:
        of_hull = f"Hull and propeller have lost {size} of speed."
    else:
        of_hull = f"The ship is {size} faster than her reference."
    blamed = [
        name for name, guilty in (("hull", beyond_doubt and loss.value > 0), ("log", log.drifted)) if guilty
    ]
    return {"cause": " and ".join(blamed) or "none", "verdict": f"{of_hull} {of_log}"}
