"""Which blocks stand for steady sailing in calm, deep water, by the method of ISO 19030-2."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from shaftline.history.averaging import BLOCK_S, DEVIATION, STEADY, Mask
from shaftline.physics.validity import least_depth_m
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats
from shaftline.storage.columns import Columns, SectionColumns

VALID = "valid"
LEAST_COVERED_S = 0.8 * BLOCK_S
COLDEST_WATER_C = 2
SHAFT_MISMATCH = 0.05
GREATEST_DEVIATION = {
    "shaft_rpm": (3, "rpm unsteady"),
    "pitch_pct": (1.5, "pitch unsteady"),
    "stw_knots": (0.5, "speed unsteady"),
    "sog_knots": (0.5, "speed unsteady"),
    # ISO 19030-2 allows 1°, but an autopilot in Beaufort 2 to 4 uses 2°, and no block would be left.
    "rudder_deg": (3, "rudder unsteady"),
}


def column(blocks: Columns, name: str, section: SectionColumns | None = None) -> Floats:
    """A value of the ship or of one shaft, all NaN if no block has it."""
    values = (section or blocks.ship).values.get(name)
    return np.full(len(blocks), np.nan) if values is None else values


def steady_plant(blocks: Columns) -> dict[str, Floats]:
    """The steady means of the ship and her shafts as one plant, under the quantities' own names."""

    def steady(section: SectionColumns) -> SectionColumns:
        named = section.values.items()
        return SectionColumns({key.removeprefix(STEADY): own for key, own in named if key.startswith(STEADY)})

    shafts = {name: steady(section) for name, section in blocks.shafts.items()}
    return Columns(blocks.time, steady(blocks.ship), shafts, blocks.fitted).plant()


def judge(blocks: Columns, draught_m: Floats, settings: Settings) -> NDArray[np.object_]:
    """For each block "valid", or the first reason against it. A check without its instrument is passed."""
    reasons = np.full(len(blocks), VALID, object)
    for reason, applies in reversed(list(_objections(blocks, draught_m, settings))):
        reasons[applies] = reason
    return reasons


def _objections(blocks: Columns, draught_m: Floats, settings: Settings) -> Iterator[tuple[str, Mask]]:
    sailed_s, speed = column(blocks, "under_way_s"), column(blocks, STEADY + "stw_knots")
    yield "no data", ~(column(blocks, "covered_s") > 0)
    yield "in port", ~(sailed_s > 0)
    yield "incomplete", sailed_s < LEAST_COVERED_S
    yield "no speed through water", np.isnan(speed)
    yield "astern", speed <= 0

    for name, (limit, reason) in GREATEST_DEVIATION.items():
        for section in (blocks.ship, *blocks.shafts.values()):
            yield reason, column(blocks, DEVIATION + name, section) > limit
    if len(blocks.shafts) > 1:
        for name in ("shaft_rpm", "pitch_pct"):
            own = np.abs([column(blocks, STEADY + name, shaft) for shaft in blocks.shafts.values()])
            yield "shafts differ", np.fmin.reduce(own) < (1 - SHAFT_MISMATCH) * np.fmax.reduce(own)

    yield "wind", column(blocks, "true_wind_m_s") > settings.trial.max_wind_m_s
    yield "rudder", np.abs(column(blocks, "rudder_deg")) > settings.trial.max_rudder_deg
    yield "cold water", column(blocks, "water_temperature_c") <= COLDEST_WATER_C
    yield "shallow water", _shallow(column(blocks, "depth_m"), draught_m, speed, settings.ship.beam_m)


def _shallow(depth_m: Floats, draught_m: Floats, speed_knots: Floats, beam_m: float | None) -> Mask:
    speed, draught = np.nan_to_num(speed_knots), np.nan_to_num(draught_m)
    shallow = depth_m < least_depth_m(beam_m, draught.max(initial=0), speed.max(initial=0))
    for row in np.flatnonzero(shallow):
        shallow[row] = depth_m[row] < least_depth_m(beam_m, draught[row], speed[row])
    return shallow
