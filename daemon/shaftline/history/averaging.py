"""Turns frames into ten-minute blocks, many at once.

A block keeps three kinds of figure. Means are over its time under way, with nothing thrown out. Totals are
over all its time. Steady means and deviations follow ISO 19030-2, after Chauvenet's rule.
"""

import math
from collections.abc import Iterable
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from shaftline.history.sailing import idle_limits, sailing
from shaftline.quantities import ANGLES, CONSUMERS, QUANTITIES, RATIOS
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.storage.columns import Columns, SectionColumns

BLOCK_S = 600
STEADY, DEVIATION, KNOWN, BURNT = "steady.", "sd.", "known.", "burnt_kg."
"""Prefixes of a block's values. `known.` is a share of the mean's time, and is stored only where below 1."""

SCREENED = frozenset({"stw_knots", "sog_knots", "rudder_deg", "shaft_rpm", "pitch_pct", "shaft_power_kw"})
"""An outlier in any of these takes its whole frame out of the steady means."""
STEADY_MEANS = (SCREENED - {"rudder_deg"}) | {
    *("engine_rpm", "engine_power_kw", "generator_power_kw", "fuel_kg_h", "fuel_return_kg_h"),
    *("engine_iso_rpm", "engine_power_iso_kw", "fuel_iso_kg_h"),
}
FEWEST_FOR_SCATTER = 3
SURGING, SURGE_S = ("stw_knots", "sog_knots"), 30
"""A swell swings these every 5 to 20 s in steady sailing, so their deviation is that of longer means."""

Mask = NDArray[np.bool_]


def block_start(time: float) -> float:
    return time // BLOCK_S * BLOCK_S


def chauvenet_limit(count: int) -> float:
    """The deviation, in σ, beyond which N·erfc(|Δ|/(σ√2)) falls below one half."""
    return NormalDist().inv_cdf(1 - 0.25 / count) if count else math.inf


class _Pieces:
    """Frames cut at the blocks' borders: an hourly frame has a piece in each of six blocks."""

    def __init__(self, times: Floats, seconds: Floats) -> None:
        first = times // BLOCK_S
        count = np.maximum(np.ceil((times + seconds - 1e-4) / BLOCK_S) - first, 1).astype(np.intp)
        self.frame = np.repeat(np.arange(len(times)), count)
        within = np.arange(len(self.frame)) - np.repeat(np.cumsum(count) - count, count)
        starts = (first[self.frame] + within) * BLOCK_S
        ends = np.minimum((times + seconds)[self.frame], starts + BLOCK_S)
        self.seconds = ends - np.maximum(times[self.frame], starts)
        self.starts, self.block = np.unique(starts, return_inverse=True)
        self._short_span = np.unique(np.maximum(times[self.frame], starts) // SURGE_S, return_inverse=True)[1]
        self._joined = np.diff(times) <= seconds[:-1] + 1e-4

    def total(self, amounts: Floats | Mask) -> Floats:
        """By block; an unknown amount adds nothing."""
        known = np.where(np.isnan(amounts), 0, amounts)
        return np.bincount(self.block, known, len(self.starts)).astype(np.float64)

    def mean(self, values: Floats, weights: Floats) -> Floats:
        return _share(self.total(values * weights), self.total(np.where(np.isnan(values), 0, weights)))

    def deviation(self, values: Floats, weights: Floats) -> Floats:
        return np.sqrt(self.mean((values - self.mean(values, weights)[self.block]) ** 2, weights))

    def outliers(self, values: Floats, weights: Floats) -> Mask:
        counts, places = np.unique(self.total((weights > 0) & ~np.isnan(values)), return_inverse=True)
        limits = np.array([chauvenet_limit(int(count)) for count in counts])[places]
        # The floor keeps rounding from making outliers in a constant series.
        allowed = limits * (self.deviation(values, weights) + 1e-6)
        deviations = np.abs(values - self.mean(values, weights)[self.block])
        return np.asarray(deviations > allowed[self.block])

    def without_surge(self, values: Floats, weights: Floats) -> Floats:
        """Each piece's value becomes the mean of its `SURGE_S`."""
        known = np.where(np.isnan(values), 0, weights)
        sums, totals = (
            np.bincount(self._short_span, each) for each in (np.nan_to_num(values) * known, known)
        )
        return np.where(known > 0, _share(floats(sums), floats(totals))[self._short_span], values)

    def restlessness(self, by_frame: Floats, weights: Floats, surges: bool) -> Floats:
        """The deviation in a block; where it has too few frames for one, that from their neighbours."""
        change = np.where(self._joined, np.abs(np.diff(by_frame)), np.nan) / math.sqrt(2)
        greater = np.fmax(np.append(change, np.nan), np.append(np.nan, change))
        enough = self.total(weights > 0) >= FEWEST_FOR_SCATTER
        values = by_frame[self.frame]
        within = self.deviation(self.without_surge(values, weights) if surges else values, weights)
        return np.where(enough, within, self.mean(greater[self.frame], weights))


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, np.nan)


def average_frames(frames: Columns, seconds: Floats, settings: Settings) -> Columns:
    """The blocks that these frames touch, where each frame stands for its `seconds`."""
    pieces = _Pieces(frames.time, seconds)
    sections = [frames.ship, *frames.shafts.values()]
    state = sailing(frames.ship.values, {name: own.values for name, own in frames.shafts.items()}, settings)
    under_way, at_rest = (np.broadcast_to(truth, len(frames))[pieces.frame] for truth in state)
    sailed = pieces.seconds * under_way
    sailed_s = pieces.total(sailed)
    # A block in port has means too, for the graphs. Statistics give it no weight.
    averaged = np.where(sailed_s[pieces.block] > 0, sailed, pieces.seconds)
    steady = sailed * _screened(pieces, sections, sailed)

    ship, *shafts = (_means(pieces, section.values, averaged, steady) for section in sections)
    ship |= {
        "frames": pieces.total(pieces.seconds > 0),
        "covered_s": pieces.total(pieces.seconds * (under_way | at_rest)),
        "under_way_s": sailed_s,
    }
    for distance, speed in (("distance_nm", "sog_knots"), ("log_distance_nm", "stw_knots")):
        if speed in frames.ship.values:
            miles = pieces.total(np.abs(frames.ship.values[speed][pieces.frame]) * sailed) / 3600
            ship[distance] = np.where(np.isnan(ship[speed]), np.nan, miles)

    for consumer in CONSUMERS:
        if (flow := frames.ship.values.get(f"{consumer}_fuel_kg_h")) is not None:
            ship[f"{consumer}_metered_s"] = pieces.total(pieces.seconds * ~np.isnan(flow[pieces.frame]))
            burnt = _burnt(pieces, flow, frames.ship.labels.get(f"{consumer}_fuel_grade"), settings)
            ship |= {f"{consumer}_{name}": kg for name, kg in burnt.items()}

    blocks = Columns(pieces.starts, SectionColumns(ship))
    for (name, own), means in zip(frames.shafts.items(), shafts, strict=True):
        blocks.fitted[name] = pieces.total(frames.fitted[name][pieces.frame]) > 0
        blocks.shafts[name] = SectionColumns(means | _totals(pieces, name, own, under_way, settings))
    return blocks


def _screened(pieces: _Pieces, sections: Iterable[SectionColumns], weights: Floats) -> Mask:
    kept = np.ones(len(pieces.frame), bool)
    for section in sections:
        for name in SCREENED & section.values.keys():
            kept &= ~pieces.outliers(section.values[name][pieces.frame], weights)
    return kept


def _means(pieces: _Pieces, columns: dict[str, Floats], weights: Floats, steady: Floats) -> dict[str, Floats]:
    means, whole_s = {}, pieces.total(weights)
    for name in (name for name in QUANTITIES if name in columns):
        values = columns[name][pieces.frame]
        if name in ANGLES:
            east, north = (pieces.mean(part(np.radians(values)), weights) for part in (np.sin, np.cos))
            lowest = QUANTITIES[name].low
            means[name] = (np.round(np.degrees(np.arctan2(east, north)), 6) - lowest) % 360 + lowest
            continue
        means[name] = pieces.mean(values, weights)
        if name in RATIOS and RATIOS[name][1] in columns:
            by_energy = pieces.mean(values, weights * np.fmax(columns[RATIOS[name][1]][pieces.frame], 0))
            means[name] = np.where(np.isnan(by_energy), means[name], by_energy)
        if np.isnan(values).any():
            known = _share(pieces.total(weights * ~np.isnan(values)), whole_s)
            means[KNOWN + name] = np.where((known > 0) & (known < 1 - 1e-6), known, np.nan)
        if name in STEADY_MEANS:
            means[STEADY + name] = pieces.mean(values, steady)
        if name in SCREENED - {"shaft_power_kw"}:
            means[DEVIATION + name] = pieces.restlessness(columns[name], steady, name in SURGING)
    return means


def _totals(
    pieces: _Pieces, name: str, shaft: SectionColumns, under_way: Mask, settings: Settings
) -> dict[str, Floats]:
    unknown = np.full(pieces.frame[-1] + 1, np.nan)
    rpm, power, fuel = (
        shaft.values.get(key, unknown)[pieces.frame] for key in ("engine_rpm", "engine_power_kw", "fuel_kg_h")
    )
    least_rpm, least_kw = idle_limits(name, settings)
    running = np.where(np.isnan(rpm), power >= least_kw, np.abs(rpm) >= least_rpm)
    working = running | (under_way & np.isnan(rpm))
    hours = pieces.seconds / 3600
    # A windmilling shaft gives no energy. A table may state astern as negative rpm and power.
    given_kw = np.where(rpm < 0, np.abs(power), np.maximum(power, 0))
    totals = {
        "running_s": pieces.total(pieces.seconds * running),
        "energy_kwh": pieces.total(hours * given_kw * running),
        "power_unknown_s": pieces.total(pieces.seconds * (working & np.isnan(power))),
        "fuel_unknown_s": pieces.total(pieces.seconds * (working & np.isnan(fuel))),
    }
    return totals | _burnt(
        pieces, shaft.values.get("fuel_kg_h", unknown), shaft.labels.get("fuel_grade"), settings
    )


def _burnt(
    pieces: _Pieces, flow_kg_h: Floats, labels: NDArray[np.object_] | None, settings: Settings
) -> dict[str, Floats]:
    """By grade. The flow and its grades are by frame."""
    flow = flow_kg_h[pieces.frame]
    grades = np.full(len(flow), "", object) if labels is None else labels[pieces.frame]
    grades, totals = np.where(grades == "", settings.fuel.grade, grades), {}
    for grade in sorted(set(grades)):
        metered = (grades == grade) & ~np.isnan(flow)
        burnt = pieces.total(pieces.seconds / 3600 * flow * metered)
        totals[BURNT + grade] = np.where(pieces.total(metered) > 0, burnt, np.nan)
    return totals
