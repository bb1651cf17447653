"""The hull's and the engines' trend from the journal. It imports SciPy, so the daemon uses a worker."""

from collections import Counter
from typing import Any

import numpy as np

from shaftline.errors import NotFoundError
from shaftline.history.averaging import STEADY
from shaftline.history.blocks import Table, draughts_m, gather, rows_of
from shaftline.history.engine_trend import ENGINE_COLUMNS, engine_trend
from shaftline.history.hull_trend import hull_trend
from shaftline.history.logbook import Logbook
from shaftline.history.reference import find_reference
from shaftline.history.validity import VALID, column, judge, steady_plant
from shaftline.settings.root import Settings
from shaftline.storage.columns import Columns, SectionColumns
from shaftline.storage.journal import Journal

SHIP_COLUMNS = ("under_way_s", "wind_speed_m_s", "wind_angle_deg", "true_wind_m_s")
PLANT_COLUMNS = ("stw_knots", "sog_knots", "shaft_power_kw", "pitch_pct", "fuel_kg_h")


def trend(journal: Journal, settings: Settings, now: float, trial_id: str | None = None) -> dict[str, Any]:
    logbook, reasons = Logbook(journal), Counter[str]()

    def pick(blocks: Columns) -> Table:
        # Judged afresh, so that a limit or a draught that was put right later applies to the past too.
        draught_m, plant = draughts_m(blocks, logbook, settings), steady_plant(blocks)
        verdicts = judge(blocks, draught_m, settings)
        reasons.update(verdicts.tolist())
        return {
            "valid": verdicts == VALID,
            "draught_m": draught_m,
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
        [time for time in logbook.times("overhaul") if time <= now],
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
    return {
        "simulated": settings.ship.simulated,
        "blocks": dict(reasons.most_common()),
        "hull": hull_trend(
            blocks, find_reference(journal, settings, logbook, trial_id), logbook, settings, now
        ),
        "engines": engines,
        "marks": [{"time": entry.time, "kind": entry.kind, "text": entry.text} for entry in marks],
    }
