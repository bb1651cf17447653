"""Speed loss of hull and propeller, by the method of ISO 19030-2. Here a loss is positive."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from shaftline.history.averaging import Mask
from shaftline.history.baseline import NO_BASELINE, Baseline, own_record_baseline
from shaftline.history.blocks import BlockArrays, rows_of
from shaftline.history.calm_power import SEA_U95, sea_kw, wind_corrected_kw
from shaftline.history.fuel_cost import CostedChange, recent_fuel_t_day, with_cost
from shaftline.history.indicators import QUARTER_S, TITLES, Period, indicators
from shaftline.history.logbook import Logbook
from shaftline.history.reference import Reference
from shaftline.history.series import FEWEST_FOR_LINE, DailyMeans, DayValue, TrendPoint, TrendValue
from shaftline.history.speed_log import LogDrift, LogTrend, check_log
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats
from shaftline.trial.record import Particulars
from shaftline.wording import interval

RECENT_S = 2 * QUARTER_S
"""Fouling is not linear over years, so the present loss is read from a line through the last six months."""
SEA_OUTLASTS_WIND_S = 6 * 3600
"""Blocks are left out for this long after a strong wind, as its waves would be taken for fouling."""
LEAST_LOSS_PCT = 1
"""A smaller loss is not blamed on the hull, as the waves of a moderate wind can cause it."""


class HullIndicator(Result):
    """A performance indicator of ISO 19030: the change of mean speed loss between two periods."""

    title: str
    change: CostedChange | None
    """In percentage points of speed loss."""
    reference: Period | None
    """Start and end of the earlier period, in Unix seconds."""
    evaluation: Period | None
    """Start and end of the later period."""
    note: str
    """Why there is no change, or why it is provisional."""


class HullTrend(Result):
    """How much slower the ship is than her reference at the same shaft power, in per cent."""

    reference: str
    """What the speed is compared with: a trial, the configured curve, or the start of her own record."""
    cause: str | None
    """What is to blame: `hull`, `log`, `hull and log` or `none`. Null where there is no speed loss."""
    verdict: str
    """The finding in words."""
    speed_loss: CostedChange | None
    """The present loss, with any drift of the log taken out."""
    as_of: float | None
    """The last valid day, in Unix seconds."""
    apparent_loss_pct: float | None
    """The present loss as the log shows it, drift included."""
    days: list[DayValue]
    """Each valid day's time in Unix seconds, and its loss."""
    lines: list[list[TrendPoint]]
    """A fitted line for each period between dockings and cleanings."""
    log: LogTrend
    indicators: dict[str, HullIndicator]
    """`dry_docking`, `in_service`, `maintenance_trigger` and `maintenance_effect`."""
    notes: list[str]


def hull_trend(
    blocks: BlockArrays, reference: Reference | None, logbook: Logbook, settings: Settings, now: float
) -> HullTrend:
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
    blocks["calm_kw"] = wind_corrected_kw(blocks, settings, notes)
    old_sea = blocks["valid"] & _after_strong_wind(blocks, settings.trial.max_wind_m_s)
    if old_sea.any():
        notes.append(f"{old_sea.sum():,} valid blocks are left out, as the sea was still going down.")
    valid = rows_of(blocks, blocks["valid"] & ~old_sea & (blocks["calm_kw"] > 0))

    if reference:
        hull, sea_u95 = reference.calm_water_hull, 0.0
        if hull and len(valid["time"]):
            sea_u95 = _take_out_the_sea(valid, hull, notes)
        baseline = Baseline(reference.name, math.hypot(reference.u95_pct, sea_u95), reference.knots)
    else:
        baseline = own_record_baseline(valid, works) or NO_BASELINE
    expected, steeper = (
        baseline.knots(valid["calm_kw"] * more, valid["pitch_pct"], valid["draught_m"]) for more in (1, 1.01)
    )
    if baseline is NO_BASELINE:
        notes.append(_why_no_reference(blocks))
    elif outside := int(np.isnan(expected).sum()):
        notes.append(f"{outside:,} valid blocks lie outside the reference's power, pitch or draught.")
    loss, apparent = (
        DailyMeans.of(valid["time"], 100 * (1 - valid[name] / expected))
        for name in ("true_knots", "stw_knots")
    )
    cost = _cost(valid, np.log(steeper / expected) / np.log(1.01))

    log_u95 = log.drift.u95 if log.drift and log.corrections_pct.any() else 0
    since = max(works, default=-np.inf)
    present = _present(loss, since)
    present = present and present.widened(baseline.u95_pct).widened(log_u95)
    shown = _present(apparent, since)
    lines = [loss.between(*span).line() for span in pairwise([-np.inf, *works, np.inf])]
    cause, verdict = _verdict(present, log)
    return HullTrend(
        reference=baseline.name,
        cause=cause,
        verdict=verdict,
        speed_loss=cost(present),
        as_of=float(loss.times[-1]) if present else None,
        apparent_loss_pct=shown.value if shown else None,
        days=loss.listed(),
        lines=[line.points() for line in lines if line],
        log=log.result(),
        indicators={
            each.name: HullIndicator(
                title=TITLES[each.name],
                change=cost(each.change and each.change.widened(log_u95)),
                reference=each.reference,
                evaluation=each.evaluation,
                note=each.note,
            )
            for each in indicators(loss, dockings, cleanings, min(now, float(blocks["time"][-1])))
        },
        notes=notes,
    )


def _why_no_reference(blocks: BlockArrays) -> str:
    if np.isnan(blocks["shaft_power_kw"]).all():
        return "There is no reference curve: the data has no shaft power."
    return (
        "There is no reference curve: it takes a trial, reference_curve under [service], or "
        f"{FEWEST_FOR_LINE} valid days at one draught in the record's first three months."
    )


def _after_strong_wind(blocks: BlockArrays, limit_m_s: float) -> Mask:
    windy_at = np.where(blocks["true_wind_m_s"] > limit_m_s, blocks["time"], -np.inf)
    return np.asarray(blocks["time"] - np.maximum.accumulate(windy_at) < SEA_OUTLASTS_WIND_S)


def _take_out_the_sea(valid: BlockArrays, particulars: Particulars, notes: list[str]) -> float:
    """Corrects `calm_kw` in place. Returns half the 95 % interval that this adds to the loss, in per cent."""
    cost_kw = sea_kw(valid, particulars)
    # Speed goes as the cube root of power.
    costs_pct = 100 * float(np.mean(cost_kw / valid["calm_kw"])) / 3
    valid["calm_kw"] = np.where(cost_kw < valid["calm_kw"], valid["calm_kw"] - cost_kw, np.nan)
    notes.append(
        f"The reference is in calm water, so {costs_pct:.1f} % of speed is allowed for waves and water "
        "temperature. The waves are assumed from the wind."
    )
    return SEA_U95 * abs(costs_pct)


def _present(loss: DailyMeans, since: float) -> TrendValue | None:
    recent = loss.between(max(since, loss.times[-1] - RECENT_S), np.inf) if len(loss) else loss
    return line.at(line.end) if (line := recent.line()) else recent.mean()


def _cost(valid: BlockArrays, speed_exponents: Floats) -> Callable[[TrendValue | None], CostedChange | None]:
    """A function that gives a loss its cost: the extra fuel for a day at sea at the same speed.

    With P ∝ Vⁿ, a loss L accounts for the fraction 1 − (1 − L)ⁿ of the fuel for propulsion.
    `speed_exponents` are 1/n.
    """
    exponents = speed_exponents[speed_exponents > 0]
    power_exponent = 1 / float(np.median(exponents)) if len(exponents) else 3
    # What a shaft generator takes does not grow with the hull's resistance.
    drive_kw = valid["generator_drive_kw"]
    for_generator = np.divide(drive_kw, valid["engine_power_kw"], out=0 * drive_kw, where=drive_kw != 0)
    fuel_t_day = recent_fuel_t_day(valid["time"], valid["fuel_kg_h"] * (1 - for_generator))

    def priced(loss: TrendValue | None) -> CostedChange | None:
        if not loss:
            return None
        kept = max(1 - loss.value / 100, 0)
        shares = 1 - kept**power_exponent, power_exponent * kept ** (power_exponent - 1) * loss.u95 / 100
        return with_cost(loss, fuel_t_day, *shares)

    return priced


def _verdict(loss: TrendValue | None, log: LogDrift) -> tuple[str | None, str]:
    """What is to blame, and the finding in words."""
    if log.drift and log.drifted:
        way = "high" if log.drift.value > 0 else "low"
        of_log = (
            f"The log has drifted, and reads {interval(abs(log.drift.value), log.drift.u95, 1)} % {way}. "
            "That is taken out of the speed loss; have it calibrated."
        )
    elif log.drift and log.drift.u95 < 0.05:
        of_log = "The reference is too recent to show any drift of the log."
    elif log.drift:
        of_log = f"Speed over ground shows no drift of the log: {interval(*log.drift, 1, '+')} %."
    else:
        of_log = (
            "The log could not be checked against speed over ground, so its drift would pass for fouling."
        )
    if not loss:
        return None, "There are too few valid days for a speed loss."

    significant = abs(loss.value) > max(loss.u95, LEAST_LOSS_PCT)
    size = f"{interval(abs(loss.value), loss.u95, 1)} %"
    if not significant:
        of_hull = f"Hull and propeller show no clear loss of speed: {interval(*loss, 1, '+')} %"
        of_hull += ", which waves alone can cause." if abs(loss.value) > loss.u95 else "."
    elif loss.value > 0:
        of_hull = f"Hull and propeller have lost {size} of speed."
    else:
        of_hull = f"The ship is {size} faster than her reference."
    blamed = [
        name
        for name, at_fault in (("hull", significant and loss.value > 0), ("log", log.drifted))
        if at_fault
    ]
    return " and ".join(blamed) or "none", f"{of_hull} {of_log}"
