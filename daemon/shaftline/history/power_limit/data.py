"""The frames of an excess or an override: their data file, and what they show."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from statistics import fmean

from shaftline.frame import Frame
from shaftline.history.power_limit.chain import Fix, PowerSummary
from shaftline.storage.journal import Journal
from shaftline.storage.retention import KEPT_FRAMES

OF_EACH_SHAFT = ("shaft_rpm", "torque_knm", "shaft_power_kw")
LONGEST_STEP_S = 15
"""A longer pause between frames is a gap in the record."""
FIX_WITHIN_S = 120


def kept_span(journal: Journal, span: str) -> tuple[float, float] | None:
    """Where the frames lie now. A correction of the clock moves them."""
    kept = journal.read_document(KEPT_FRAMES, span)
    return (kept["start"], kept["end"]) if kept else None


def kept_frames(journal: Journal, span: str) -> Iterator[Frame]:
    if found := kept_span(journal, span):
        yield from journal.frames(found[0], found[1] + 0.001)


def data_lines(frames: Iterable[Frame]) -> Iterator[bytes]:
    """CSV. Digests are taken of it, so its form must never change. Times count from the first frame."""
    yield ",".join(("seconds", "shaft", *OF_EACH_SHAFT, "total_power_kw")).encode() + b"\r\n"
    first = None
    for frame in frames:
        first = frame.time if first is None else first
        for number, own in enumerate(frame.shafts.values(), 1):
            values = (*map(own.values.get, OF_EACH_SHAFT), frame.driving_power_kw())
            cells = ("" if value is None else f"{value:.6g}" for value in values)
            yield ",".join((f"{frame.time - first:.3f}", str(number), *cells)).encode() + b"\r\n"


def digest(frames: Iterable[Frame]) -> str:
    found = hashlib.sha256()
    for line in data_lines(frames):
        found.update(line)
    return found.hexdigest()


def fix_at(journal: Journal, time: float) -> Fix:
    """With the nearest position, if one is recorded within two minutes."""
    frames = journal.frames(time - FIX_WITHIN_S, time + FIX_WITHIN_S)
    placed = (frame for frame in frames if {"latitude_deg", "longitude_deg"} <= frame.ship.values.keys())
    values = (
        nearest.ship.values
        if (nearest := min(placed, key=lambda own: abs(own.time - time), default=None))
        else {}
    )
    return Fix(at=time, latitude_deg=values.get("latitude_deg"), longitude_deg=values.get("longitude_deg"))


def summarise(journal: Journal, span: str, limit_kw: float) -> PowerSummary:
    start, end = kept_span(journal, span) or (0, 0)
    over_s, peak_kw, count, first_over = 0.0, -math.inf, 0, None
    before, was_over = start, False
    weather: dict[str, list[float]] = {"true_wind_m_s": [], "wave_height_m": []}
    for frame in kept_frames(journal, span):
        over_s += was_over * min(frame.time - before, LONGEST_STEP_S)
        power_kw = frame.driving_power_kw()
        before, was_over, count = frame.time, (power_kw or 0) > limit_kw, count + 1
        peak_kw = peak_kw if power_kw is None else max(peak_kw, power_kw)
        first_over = first_over or (frame.time if was_over else None)
        for name in weather.keys() & frame.ship.values.keys():
            weather[name].append(frame.ship.values[name])
    wind_m_s, waves_m = (fmean(values) if values else None for values in weather.values())
    return PowerSummary(
        began=fix_at(journal, start),
        ended=fix_at(journal, end),
        first_over=fix_at(journal, first_over) if first_over else None,
        over_s=over_s,
        peak_kw=peak_kw if peak_kw > -math.inf else None,
        true_wind_m_s=wind_m_s,
        wave_height_m=waves_m,
        frames=count,
        digest=digest(kept_frames(journal, span)),
    )
