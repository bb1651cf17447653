"""The hull's and the engines' trend from the journal. It reads every block, so the daemon uses a worker."""

import time
from collections import Counter

import numpy as np

from shaftline.errors import NotFoundError
from shaftline.history.averaging import STEADY
from shaftline.history.blocks import BlockArrays, draughts_m, gather, recorded_period, rows_of
from shaftline.history.engine_trend import ENGINE_COLUMNS, EngineTrend, engine_trend
from shaftline.history.generator_load import generator_drive_kw
from shaftline.history.hull_trend import HullTrend, hull_trend
from shaftline.history.logbook import EntryKind, Logbook
from shaftline.history.reference import find_reference
from shaftline.history.validity import VALID, column, judge, steady_plant
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.storage.columns import Columns, SectionColumns
from shaftline.storage.journal import Journal

SHIP_COLUMNS = ("under_way_s", "wind_speed_m_s", "wind_angle_deg", "true_wind_m_s", "water_temperature_c")
PLANT_COLUMNS = ("stw_knots", "sog_knots", "shaft_power_kw", "engine_power_kw", "pitch_pct", "fuel_kg_h")


class TrendMark(Result):
    """A logbook entry at which a trend starts anew."""

    time: float
    """Unix seconds."""
    kind: EntryKind
    text: str


class Trend(Result):
    """How the hull, the speed log and the engines have changed over the record."""

    simulated: bool
    blocks: dict[str, int]
    """The number of ten-minute blocks that are `valid`, and of those left out for each reason."""
    hull: HullTrend
    engines: list[EngineTrend]
    marks: list[TrendMark]
    """Dockings, cleanings, overhauls and calibrations of the log."""


def trend(
    journal: Journal, settings: Settings, now: float | None = None, trial_id: str | None = None
) -> Trend:
    """The trend up to `now`, or of the whole record. `trial_id` names a trial to use as the reference."""
    now = max(time.time(), recorded_period(journal)[1]) if now is None else now
    logbook, reasons = Logbook(journal), Counter[str]()

    def pick(blocks: Columns) -> BlockArrays:
        # Validity is judged again, so that a limit or a draught that was corrected later applies to the past.
        draught_m, plant = draughts_m(blocks, logbook, settings), steady_plant(blocks)
        verdicts = judge(blocks, draught_m, settings)
        reasons.update(verdicts.tolist())
        return {
            "valid": verdicts == VALID,
            "draught_m": draught_m,
            "generator_drive_kw": generator_drive_kw(blocks, settings.shafts),
            **{name: column(blocks, name) for name in SHIP_COLUMNS},
            **{name: plant.get(name, np.full(len(blocks), np.nan)) for name in PLANT_COLUMNS},
            **{
                f"{name}/{shaft.name}": column(
                    blocks, STEADY + name, blocks.shafts.get(shaft.name, SectionColumns())
                )
                for shaft in settings.shafts
                for name in ENGINE_COLUMNS
            },
        }

    blocks = gather(journal, None, now, pick)
    if not blocks or not (blocks["under_way_s"] > 0).any():
        raise NotFoundError("the journal has no time under way yet, so there is no trend")
    blocks = rows_of(blocks, blocks["under_way_s"] > 0)
    valid, overhauls = (
        rows_of(blocks, blocks["valid"]),
        [done for done in logbook.times("overhaul") if done <= now],
    )
    engines = [
        engine_trend(
            {"time": valid["time"]} | {name: valid[f"{name}/{shaft.name}"] for name in ENGINE_COLUMNS},
            shaft,
            overhauls,
        )
        for shaft in settings.shafts
    ]
    marks = logbook.entries("docking", "cleaning", "overhaul", "log-calibration")
    reference = find_reference(journal, settings, logbook, trial_id)
    return Trend(
        simulated=settings.ship.simulated,
        blocks=dict(reasons.most_common()),
        hull=hull_trend(blocks, reference, logbook, settings, now),
        engines=engines,
        marks=[TrendMark(time=entry.time, kind=entry.kind, text=entry.text) for entry in marks],
    )
