"""Blocks made from reports: rows that hold for a period, such as noon reports.

A report is one block, whatever its length. Its totals are for `period_s`, the hours that it states. It lies
on the `span_s` before its time, which is shorter where those hours would reach back past the previous report,
as on a day of 25 hours. The journal keeps it one millisecond before its end, clear of the ten-minute blocks;
`blocks.read_blocks` hands it out at its start.
"""

from collections.abc import Sequence

import numpy as np

from shaftline.history.averaging import BLOCK_S, BURNT, Mask, average_frames
from shaftline.history.validity import column
from shaftline.quantities import LONGEST_PERIOD_H, PERIOD
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats
from shaftline.storage.columns import Columns
from shaftline.storage.packing import Packed

LONGEST_REPORT_S = LONGEST_PERIOD_H * 3600
BEFORE_END_S = 0.001
_TOTALS = ("under_way_s", "distance_nm", "log_distance_nm", "running_s", "energy_kwh")


def is_report(blocks: Columns) -> Mask:
    return column(blocks, "period_s") > 0


def duration_s(blocks: Columns) -> Floats:
    """The time that each block stands for: ten minutes, or a report's own hours."""
    return np.nan_to_num(column(blocks, "period_s"), nan=BLOCK_S)


def span_s(blocks: Columns) -> Floats:
    """The stretch of the clock that each block lies on."""
    return np.nan_to_num(column(blocks, "span_s"), nan=BLOCK_S)


def start_times(blocks: Columns) -> Floats:
    """When each block begins, from its time in the journal."""
    return np.where(is_report(blocks), np.round(blocks.time - span_s(blocks)), blocks.time)


def split_reports(rows: Sequence[Packed]) -> tuple[list[Packed], list[Packed]]:
    """The frames that hold for an instant, and those that hold for a period."""
    layouts = {layout for layout in {row.layout for row in rows} if PERIOD in layout.sections[0][1]}
    return [row for row in rows if row.layout not in layouts], [row for row in rows if row.layout in layouts]


def report_blocks(reports: Columns, settings: Settings) -> Columns:
    """One block for each report, with the same values as a ten-minute block has."""
    period_s = np.round(reports.ship.values[PERIOD] * 3600)
    # Average each report as a lone frame that fills a block, then scale the totals to its period.
    apart = Columns(np.arange(len(reports)) * 2.0 * BLOCK_S, reports.ship, reports.shafts, reports.fitted)
    blocks = average_frames(apart, np.full(len(reports), float(BLOCK_S)), settings)
    blocks.time = reports.time - BEFORE_END_S
    pairs = [(blocks.ship, reports.ship), *((blocks.shafts[key], own) for key, own in reports.shafts.items())]
    for block, report in pairs:
        stated = {name: own for name, own in report.values.items() if name in _TOTALS or BURNT in name}
        by_grade = np.isfinite([own for name, own in stated.items() if name.startswith(BURNT)]).any(axis=0)
        for name, values in block.values.items():
            if name == "fuel_unknown_s":
                values *= np.where(by_grade, 0, period_s / BLOCK_S)
            elif name in (*_TOTALS, "power_unknown_s"):
                values *= period_s / BLOCK_S
            elif name.startswith(BURNT):
                values *= np.where(by_grade, np.nan, period_s / BLOCK_S)
        for name, amounts in stated.items():
            block.values[name] = np.where(np.isnan(amounts), block.values.get(name, np.nan), amounts)
    blocks.ship.values |= {"period_s": period_s, "covered_s": period_s}
    blocks.ship.values["span_s"] = np.fmin(period_s, np.diff(reports.time, prepend=np.nan))
    return blocks
