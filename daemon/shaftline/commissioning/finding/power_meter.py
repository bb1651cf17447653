"""A fitted power meter's map, from the torque, rpm and power on its display.

Three places count as the map only if P = 2π·n·Q holds between them, and they follow the display to a second
load. Where two maps do so equally, both are reported and neither is confirmed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Literal, NamedTuple

import numpy as np

from shaftline.commissioning.finding.matching import (
    DISPLAY_TOLERANCE,
    Candidate,
    Displayed,
    Sighting,
    candidates,
    has_changed,
    unusualness,
    without_copies,
)
from shaftline.commissioning.finding.places import RegisterPlace, Samples
from shaftline.errors import InputError
from shaftline.physics.torque import shaft_power_kw
from shaftline.settings.shaft import Shaft
from shaftline_drivers.units import conversion

IDENTITY_TOLERANCE = 0.007
"""Beyond rounding. It is well under the 2 % between tf·m and 10 kN·m, the closest pair of scales."""
CONFIRMING_BIAS, CONFIRMING_MISFIT = 0.001, 0.005
"""A map that is further off is offered but not confirmed: thrust, say, can be ten times torque by chance."""
EXACT, INEXACT = 2e-4, 5e-4
"""A meter that computes its power from the very numbers that it sends meets the identity to the first."""
MOST_TRIED = 30
"""Of the candidates for each number. More than this follow the display only in a map full of copies."""
_ASK_THE_MAKER = "Ask the maker for the map before you rely on it."

Certainty = Literal["none", "one reading", "unconfirmed", "ambiguous", "confirmed"]


class MeterUnits(NamedTuple):
    torque: str = "kN·m"
    power: str = "kW"

    def power_from(self, torque: float, rpm: float) -> float:
        knm = torque * conversion(self.torque, "kN·m")[0]
        return shaft_power_kw(knm, rpm) * conversion("kW", self.power)[0]


class MeterLoad(NamedTuple):
    torque: Displayed
    speed: Displayed
    power: Displayed
    samples: Samples


@dataclass(frozen=True)
class MeterMap:
    torque: Candidate
    speed: Candidate | None
    """None where the rpm did not change, so that it could not be told from a constant."""
    power: Candidate | None = None
    misfit: float = 0.0
    """The rms departure from P = 2π·n·Q beyond rounding, as a share of the power."""
    bias: float = 0.0
    """The mean departure that neither rounding nor noise explains."""
    rounding: float = 0.0

    @property
    def parts(self) -> list[Candidate]:
        return [each for each in (self.torque, self.speed, self.power) if each]


class MeterFinding(NamedTuple):
    certainty: Certainty
    text: str
    maps: Sequence[MeterMap] = ()
    """The likeliest first."""


def check_display(
    torque: Displayed, speed: Displayed, power: Displayed, units: MeterUnits, shaft: Shaft
) -> None:
    """Refuses three numbers that no power meter shows together."""
    expected = units.power_from(torque.value, speed.value)
    allowed = 2 * DISPLAY_TOLERANCE + sum(each.resolution / each.value / 2 for each in (torque, speed, power))
    if abs((ratio := expected / power.value) - 1) <= allowed:
        return
    if abs(ratio / shaft.gear_ratio - 1) <= allowed:
        hint = "That looks like the engine's rpm; give the shaft's"
    else:
        hint = "Check the three numbers and their units"
    raise InputError(
        f"{torque.value:g} {units.torque} at {speed.value:g} rpm is {expected:.0f} {units.power}, "
        f"not {power.value:g}. {hint}."
    )


def find_map(loads: Sequence[MeterLoad], units: MeterUnits, shaft: Shaft, twin: bool = False) -> MeterFinding:
    """With `twin`, a second place that holds the same number may be the other shaft's."""
    rated_torque = shaft.rated_torque_knm * conversion("kN·m", units.torque)[0]
    rated_rpm = shaft.engine.rated_rpm / shaft.gear_ratio
    torques = candidates([Sighting(at.torque, at.samples) for at in loads], units.torque, rated_torque, True)
    speeds = candidates([Sighting(at.speed, at.samples) for at in loads], "rpm", rated_rpm, True)
    powers = candidates([Sighting(at.power, at.samples) for at in loads], units.power, None, True)
    if not torques:
        return MeterFinding("none", "Nothing that was read holds the displayed torque.")
    if not has_changed([at.torque for at in loads]):
        return MeterFinding(
            "one reading",
            "The torque may be among what was read, but one load cannot rule out chance. "
            "Change the torque by a fifth or more, and the rpm too if you can. Then read the display again.",
        )
    speed_changed = has_changed([at.speed for at in loads])
    torques, speeds, powers = torques[:MOST_TRIED], speeds[:MOST_TRIED], powers[:MOST_TRIED]
    if not (maps := _best(list(_consistent(torques, speeds, powers, units)))):
        return _unconfirmed(torques, speeds, powers, speed_changed)
    maps = _distinct(maps, speed_changed, twin)
    steady_rpm = "" if speed_changed else " The rpm did not change, so it is not taken from this meter."
    if len(maps) > 1:
        return MeterFinding("ambiguous", _how_to_choose(maps) + steady_rpm, maps)
    if maps[0].bias > CONFIRMING_BIAS or maps[0].misfit > CONFIRMING_MISFIT:
        text = (
            f"One map follows the display, but it misses P = 2π·n·Q by {100 * maps[0].misfit:.1f} %, which "
            f"is too much to rule out chance. {_ASK_THE_MAKER}"
        )
        return MeterFinding("unconfirmed", text + steady_rpm, maps)
    text = f"One map follows the display through {len(loads)} readings, and meets P = 2π·n·Q at each."
    return MeterFinding("confirmed", text + steady_rpm, maps)


def _consistent(
    torques: Sequence[Candidate], speeds: Sequence[Candidate], powers: Sequence[Candidate], units: MeterUnits
) -> Iterator[MeterMap]:
    power_per_unit = units.power_from(1, 1)
    for torque, speed, power in product(torques, speeds, powers):
        if not all(_go_together(*pair) for pair in combinations((torque, speed, power), 2)):
            continue
        excesses, biases, roundings = [], [], []
        for series in zip(torque.series, speed.series, power.series, strict=True):
            q, n, p = (each[: min(map(len, series))] for each in series)
            if not (q.all() and n.all() and p.all()):
                break
            departure = p / (power_per_unit * q * n) - 1
            rounding = (torque.step / abs(q) + speed.step / abs(n) + power.step / abs(p)) / 2
            noise = min(2 * departure.std() / len(departure) ** 0.5, IDENTITY_TOLERANCE)
            biases.append(max(abs(departure.mean()) - noise - rounding.mean(), 0))
            if biases[-1] > IDENTITY_TOLERANCE:
                break
            roundings.append(rounding.mean())
            excesses.append(np.maximum(abs(departure) - rounding, 0))
        else:
            misfit = float(np.sqrt(np.mean(np.concatenate(excesses) ** 2)))
            yield MeterMap(torque, speed, power, misfit, max(biases), max(roundings))


def _go_together(one: Candidate, other: Candidate) -> bool:
    """Two numbers share no register, and one meter sends one type in one order."""
    a, b = one.place, other.place
    clash = (
        isinstance(a, RegisterPlace)
        and isinstance(b, RegisterPlace)
        and a.type == b.type
        and a.order != b.order
    )
    return not clash and not one.overlaps(other)


def _best(maps: Sequence[MeterMap]) -> list[MeterMap]:
    exact = sorted((each for each in maps if each.misfit < EXACT), key=lambda each: each.rounding)
    kept = [each for each in maps if not any(_rules_out(other, each) for other in exact)]

    def unlikeliness(each: MeterMap) -> tuple[bool, int, float]:
        parts = each.parts
        return (
            each.misfit > EXACT,
            sum(map(unusualness, parts)),
            each.misfit + sum(part.error for part in parts),
        )

    return sorted(kept, key=unlikeliness)


def _rules_out(exact: MeterMap, other: MeterMap) -> bool:
    """A map with a torque and a power of its own stays: it may be a second shaft's, or the unaveraged one."""
    shares = exact.torque.overlaps(other.torque) or bool(
        exact.power and other.power and exact.power.overlaps(other.power)
    )
    return shares and other.misfit > INEXACT + max(exact.rounding - other.rounding, 0)


def _distinct(maps: Sequence[MeterMap], with_speed: bool, twin: bool) -> list[MeterMap]:
    """One map for each way of getting the torque and the rpm. Shaftline computes the power itself."""
    torques = list(dict.fromkeys(each.torque for each in maps))
    speeds = list(dict.fromkeys(each.speed for each in maps if each.speed))
    originals = [*torques, *speeds] if twin else [*without_copies(torques), *without_copies(speeds)]
    own = [each for each in maps if each.torque in originals and (each.speed in originals or not with_speed)]
    distinct: dict[tuple[Candidate, Candidate | None], MeterMap] = {}
    for each in own or maps:
        speed = each.speed if with_speed else None
        distinct.setdefault((each.torque, speed), replace(each, speed=speed))
    return list(distinct.values())


def _unconfirmed(
    torques: Sequence[Candidate], speeds: Sequence[Candidate], powers: Sequence[Candidate], with_speed: bool
) -> MeterFinding:
    if speeds and powers:
        reason = (
            "the rpm and power found with it do not meet P = 2π·n·Q. The meter may show the engine's power"
        )
    else:
        missing = " or the ".join(name for name, found in (("rpm", speeds), ("power", powers)) if not found)
        reason = f"nothing holds the {missing}, so P = 2π·n·Q could not be tried"
    rpms: Sequence[Candidate | None] = speeds if speeds and with_speed else [None]
    maps = [MeterMap(q, n) for q, n in product(torques, rpms) if not n or _go_together(q, n)]
    text = f"Something follows the displayed torque, but {reason}. {_ASK_THE_MAKER}"
    return MeterFinding("unconfirmed", text, maps or [MeterMap(each, None) for each in torques])


def _how_to_choose(maps: Sequence[MeterMap]) -> str:
    first, second = maps[:2]
    differing = (
        (first.torque, second.torque) if first.torque is not second.torque else (first.speed, second.speed)
    )
    one, other = differing
    if one and other and one.overlaps(other):
        advice = "They share registers. See the word order in the meter's manual, or try a higher load"
    else:
        advice = "One may be an average, a peak or another shaft's. Read again just after a change of load"
    return f"{len(maps)} maps follow the display and meet P = 2π·n·Q, so none is confirmed. {advice}."
