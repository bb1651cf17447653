"""The hull's trend in words: the finding, what it rests on, or why there is none."""

from collections.abc import Iterator, Mapping

import numpy as np

from shaftline.history.fuel_cost import PercentChange
from shaftline.history.hull_results import LossParts
from shaftline.history.speed_log import LogDrift
from shaftline.history.validity import VALID
from shaftline.performance.hull_state import HullHistory
from shaftline.performance.observations import DAY_S, DRAUGHT, FUEL, RPM, SPEED, WATER, WIND, Situations
from shaftline.performance.speed_fit import FEWEST_DAYS, SOURCES
from shaftline.times import iso
from shaftline.wording import interval

LEAST_LOSS_PCT = 1
"""A smaller loss is not blamed on the hull, as the instruments' own drift can cause it."""
USED_ANYWAY = (VALID, "wind", "shallow water", "no speed through water")
"""Verdicts on a block that do not keep it from the model."""
NOT_SAILING = ("no data", "in port")
OF_SOURCE = {FUEL: "It is from fuel, not shaft power.", RPM: "It is from rpm, not shaft power."}
OF_PARTS = {
    "hull": "It is mostly the hull's.",
    "propeller": "It is mostly the propeller's, unless the torque meter has drifted.",
    "both": "Both have a part in it.",
}
OF_SUDDEN_CHANGE = {
    (True, True): "Around {date} she became {size} faster, and the logbook has no cleaning then. "
    "If she was cleaned, enter it; if not, the log or the torque meter has changed.",
    (True, False): "Around {date} she became {size} slower, and stayed so. "
    "Look for growth after a long stay, a damaged propeller, or a change in the log or the torque meter.",
    (False, True): "Since around {date} she has been {size} faster, and the logbook has no cleaning then. "
    "The interval allows for it. If she was cleaned, enter it; if not, check the instruments.",
    (False, False): "Since around {date} even her best days have been {size} slower. "
    "That is a long swell or a sudden loss. The interval allows for both, and calmer days will tell.",
}
"""By whether it is clear, and whether it is a gain."""
RECENT_S = 120 * DAY_S


def is_clear(change: PercentChange) -> bool:
    """Beyond its interval, also as the two are printed."""
    value, u95 = map(float, interval(abs(change.value_pct), change.u95_pct, 1).split(" ± "))
    return abs(change.value_pct) > change.u95_pct and value > u95


def verdict(loss: PercentChange, parts: LossParts | None, source: str, log: LogDrift) -> tuple[str, str]:
    """What is to blame, and the finding in words."""
    size = f"{interval(abs(loss.value_pct), loss.u95_pct, 1)} %"
    is_fouled = is_clear(loss) and round(loss.value_pct, 1) >= LEAST_LOSS_PCT
    if is_fouled:
        finding = f"Hull and propeller have lost {size} of speed."
        finding += f" {OF_PARTS[parts.mostly]}" if parts and parts.mostly else ""
    elif not is_clear(loss):
        finding = f"Hull and propeller show no clear loss of speed: {loss.text} %."
    elif loss.value_pct > 0:
        finding = f"The ship has lost {size} of speed, which is too little to blame on fouling."
    else:
        finding = f"The ship is {size} faster than her reference."
    blamed = [name for name, at_fault in (("hull", is_fouled), ("log", log.drifted)) if at_fault]
    sentences = (finding, OF_SOURCE.get(source), _of_log(log))
    return " and ".join(blamed) or "none", " ".join(filter(None, sentences))


def _of_log(log: LogDrift) -> str:
    if not log.is_used:
        return "It is from speed over ground."
    if not log.drift:
        return "The log could not be checked against speed over ground; the interval allows for its drift."
    if log.drifted:
        way = "high" if log.drift.value > 0 else "low"
        return (
            f"The log has drifted, and reads {interval(abs(log.drift.value), log.drift.u95, 1)} % {way}. "
            "That is taken out of the speed loss; have it calibrated."
        )
    if log.drift.u95 < 0.05 and abs(log.drift.value) < 0.05:
        return "Speed over ground shows no drift of the log."
    figure = f"{interval(*log.drift, 1, '+')} %"
    if abs(log.drift.value) > log.drift.u95:
        return f"The log may have drifted by {figure}, or the currents changed; the interval allows for both."
    return f"Speed over ground shows no drift of the log: {figure}."


def basis_notes(history: HullHistory) -> Iterator[str]:
    """What the record lacks, and what that does to the result."""
    usual, bad = history.usual, int(history.bad_days().sum())
    if history.source == FUEL:
        yield (
            "Fuel stands in for shaft power, so wear of the engine counts as loss. "
            "A torque meter, or a column shaft_power_kw, would tell them apart."
        )
    if history.source == RPM:
        yield (
            "The loss at equal rpm is scaled to one at equal power, and misses most of a rough propeller's. "
            "A column shaft_power_kw or fuel_kg_h would show that."
        )
    yield from sudden_change_words(history, recent=False)
    if bad:
        total = int(np.count_nonzero(history.served))
        yield f"{bad:,} of {total:,} days lay far from the others, and were outweighed."
    absent = {WIND: usual.wind_m_s is None} | {name: name not in usual.medians for name in (DRAUGHT, WATER)}
    absent["swell_height_m"] = usual.swell_m2 is None
    if lacking := [name for name, is_absent in absent.items() if is_absent]:
        yield f"The record has no {', '.join(lacking)}. Measuring that would narrow the interval."


def sudden_change_words(history: HullHistory, recent: bool) -> Iterator[str]:
    """The recent ones belong in the verdict, and the others in the notes."""
    for change in history.sudden_changes:
        time = history.times[change.day]
        if (history.times[history.last_node] - time < RECENT_S) == recent:
            later, earlier = history.at([change.day, change.day - 1])
            size = history.change(later - earlier).value if change.is_clear else 100 * change.size
            words = OF_SUDDEN_CHANGE[change.is_clear, change.size > 0]
            yield words.format(date=iso(time)[:10], size=f"about {abs(size):.0f} %")


def why_no_answer(service: Situations, verdicts: Mapping[str, int]) -> str:
    unsteady = {why: count for why, count in verdicts.items() if why not in (*USED_ANYWAY, *NOT_SAILING)}
    unlogged = verdicts.get("no speed through water", 0)
    if not service.has(SPEED).any() and unlogged > sum(unsteady.values()):
        return "There is no speed loss: the record has no speed. It needs a log (stw_knots) or sog_knots."
    driven = np.any([service[name] > 0 for name in SOURCES], axis=0)
    if len(service) and not driven.any():
        return (
            "There is no speed loss: the record does not say how hard she was driven. "
            "It needs shaft_power_kw from a torque meter, or else fuel_kg_h or engine_rpm."
        )
    days = max(
        len(np.unique(service["time"][(service[name] > 0) & service.has(SPEED)] // DAY_S)) for name in SOURCES
    )
    text = (
        f"There is no speed loss yet: it takes {FEWEST_DAYS} days of steady sailing with a speed and "
        f"shaft power, fuel or rpm, and the record has {days}."
    )
    if sum(unsteady.values()) > sum(verdicts.get(why, 0) for why in USED_ANYWAY):
        text += (
            f' Most blocks under way were left out, chiefly as "{max(unsteady, key=unsteady.__getitem__)}".'
        )
    return text
