"""Turns blocks and reports into the rows that the performance model learns from."""

import numpy as np

from shaftline.history.averaging import BURNT, STEADY
from shaftline.history.blocks import conditions, draughts_m
from shaftline.history.generator_load import generator_drive_kw
from shaftline.history.logbook import Logbook
from shaftline.history.periods import is_report, span_s
from shaftline.history.validity import VALID, column, judge, steady_plant
from shaftline.performance.observations import (
    AHEAD,
    DEPTH,
    DRAUGHT,
    DRIVE,
    ENGINE_POWER,
    FUEL,
    PITCH,
    POWER,
    REPORT,
    RPM,
    SPEED,
    TRIM,
    WATER,
    WEATHER,
    WIND,
    Situations,
)
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, Mask, floats
from shaftline.storage.columns import Columns, SectionColumns

GROUND_SPEED, SPAN = "sog_knots", "span_s"
OF_PLANT = (SPEED, GROUND_SPEED, RPM, PITCH, POWER, ENGINE_POWER, FUEL)
OF_SHIP = ("wind_speed_m_s", "wind_angle_deg", "heading_deg", WATER, DEPTH)
LONGEST_ROW_S = 6 * 3600
NEW_SETTING = {RPM: 0.03, PITCH: 0.03, POWER: 0.15, FUEL: 0.2, DRAUGHT: 0.03}
"""A row ends where one of these changes by this share from one block to the next."""


def service_rows(blocks: Columns, logbook: Logbook, settings: Settings) -> Situations:
    """Steady sailing in any weather. Blocks at one setting are merged, up to six hours; a report is a row."""
    plant, draught_m = steady_plant(blocks), draughts_m(blocks, logbook, settings)
    rows = Situations.of_quantities(
        {
            "time": blocks.time + span_s(blocks) / 2,
            "hours": column(blocks, "under_way_s") / 3600,
            SPAN: span_s(blocks),
            REPORT: is_report(blocks),
            DRAUGHT: draught_m,
            DRIVE: generator_drive_kw(blocks, settings.shafts),
            **{name: plant[name] for name in OF_PLANT if name in plant},
            **{name: column(blocks, name) for name in OF_SHIP},
            **conditions(blocks, logbook),
        }
    )
    rows = rows.replaced({FUEL: rows[FUEL] * _heat_over_usual_grade(blocks, settings)})
    return _merged(rows.rows(_is_steady(blocks, draught_m, settings)))


def _is_steady(blocks: Columns, draught_m: Floats, settings: Settings) -> Mask:
    """Valid by ISO 19030, but for wind and depth, which the model allows for, and with either speed."""
    values = {name: own for name, own in blocks.ship.values.items() if name not in (WIND, DEPTH)}
    logged = column(blocks, STEADY + SPEED)
    values[STEADY + SPEED] = np.where(np.isnan(logged), column(blocks, STEADY + GROUND_SPEED), logged)
    eased = Columns(blocks.time, SectionColumns(values), blocks.shafts, blocks.fitted)
    return np.asarray(judge(eased, draught_m, settings) == VALID)


def _heat_over_usual_grade(blocks: Columns, settings: Settings) -> Floats:
    """The calorific value of what was burnt, over that of `[fuel]`. It is 1 where either is unknown."""
    heat, mass = np.zeros(len(blocks)), np.zeros(len(blocks))
    if usual := settings.fuel.lcv_kj_kg:
        for section in blocks.shafts.values():
            for name, grade in settings.fuel.all_grades.items():
                burnt = np.nan_to_num(column(blocks, BURNT + name, section))
                heat, mass = heat + burnt * (grade.lcv_kj_kg or usual) / usual, mass + burnt
    return np.divide(heat, mass, out=np.ones(len(blocks)), where=mass > 0)


def _merged(rows: Situations) -> Situations:
    if not len(rows):
        return rows
    breaks = (np.diff(rows["time"] // LONGEST_ROW_S) != 0) | (rows[REPORT][1:] + rows[REPORT][:-1] > 0)
    for name, share in NEW_SETTING.items():
        breaks |= np.abs(np.diff(rows[name])) > share * np.abs(rows[name][1:])
    for name in OF_PLANT:
        breaks |= np.diff(rows.has(name))
    starts, hours = np.flatnonzero(np.append(True, breaks)), rows["hours"]

    def mean(values: Floats, weights: Floats = hours) -> Floats:
        known = np.isfinite(values * weights)
        total, weight = (
            np.add.reduceat(np.where(known, each, 0), starts) for each in (values * weights, weights)
        )
        return floats(total / np.where(weight > 0, weight, np.nan))

    merged = {name: mean(rows[name]) for name in ("time", REPORT, *OF_PLANT, DRIVE, DRAUGHT, TRIM, WATER)}
    merged |= {name: np.add.reduceat(rows[name], starts) for name in ("hours", SPAN)}
    # Wind and waves resist as their squares, and shallow water as the inverse square of its depth.
    for name in WEATHER:
        merged[name] = np.sqrt(mean(rows[name] ** 2))
        merged[AHEAD[name]] = mean(rows[AHEAD[name]], hours * (rows[name] ** 2 + 0.01))
    merged[DEPTH] = mean(np.where(rows[DEPTH] > 0, rows[DEPTH], np.nan) ** -2.0) ** -0.5
    return Situations(merged)
