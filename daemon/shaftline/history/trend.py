"""The hull's and the engines' trend from the journal. It reads every block, so the daemon uses a worker."""

from collections import Counter

import numpy as np

from shaftline.errors import NotFoundError
from shaftline.history.averaging import STEADY
from shaftline.history.benchmarks import choose_reference
from shaftline.history.blocks import draughts_m, read_blocks, recorded_period
from shaftline.history.cleaning import CleaningAdvice, Prices, cleaning_advice, prices_of
from shaftline.history.engine_trend import ENGINE_COLUMNS, EngineTrend, engine_trend
from shaftline.history.experience import experience_of
from shaftline.history.hull_results import HullTrend
from shaftline.history.hull_trend import hull_trend
from shaftline.history.logbook import EntryKind, Logbook
from shaftline.history.periods import duration_s, span_s
from shaftline.history.service_rows import service_rows
from shaftline.history.validity import VALID, column, judge
from shaftline.performance.observations import YEAR_S, Situations
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.storage.columns import Columns, SectionColumns
from shaftline.storage.journal import Journal
from shaftline.storage.timeline import present_time


class TrendMark(Result):
    """A logbook entry at which a trend starts anew."""

    time: float
    """Unix seconds."""
    kind: EntryKind
    text: str


class Trend(Result):
    """How the hull, the speed log and the engines have changed over the record."""

    simulated: bool
    end: float
    """Of the part of the record that was used, in Unix seconds."""
    blocks: dict[str, int]
    """The number of blocks and reports that are `valid` by ISO 19030, and of the others by reason."""
    hull: HullTrend
    cleaning: CleaningAdvice | None
    """Null without prices."""
    engines: list[EngineTrend]
    marks: list[TrendMark]
    """Dockings, cleanings, polishings, overhauls and calibrations of the log."""


def trend(
    journal: Journal,
    settings: Settings,
    now: float | None = None,
    trial_id: str | None = None,
    prices: Prices | None = None,
) -> Trend:
    """The trend up to `now`, or of the whole record. `trial_id` names a trial to use as the reference."""
    began, ended = recorded_period(journal)
    now = max(present_time(journal), ended) if now is None else now
    ended, prices = min(ended, now), prices or prices_of(settings)
    year_began, lately_under_way_s = max(began, ended - YEAR_S), 0.0
    logbook, reasons = Logbook(journal), Counter[str]()
    parts: list[Situations] = []
    of_engines: list[Situations] = []
    under_way = False
    for blocks in read_blocks(journal, None, now):
        # Validity is judged again, so that a limit or a draught that was corrected later applies to the past.
        verdicts = judge(blocks, draughts_m(blocks, logbook, settings), settings)
        reasons.update(verdicts.tolist())
        under_way |= bool((column(blocks, "under_way_s") > 0).any())
        lately_under_way_s += float(np.nansum(column(blocks, "under_way_s")[blocks.time >= year_began]))
        parts.append(service_rows(blocks, logbook, settings))
        of_engines.append(_engine_columns(blocks, settings).rows(verdicts == VALID))
    if not under_way:
        raise NotFoundError("the journal has no time under way yet, so there is no trend")
    valid, overhauls = (
        Situations.joined(of_engines),
        [done for done in logbook.times("overhaul") if done <= now],
    )
    engines = [
        engine_trend(
            {"time": valid["time"], "hours": valid["hours"]}
            | {name: valid[f"{name}/{shaft.name}"] for name in ENGINE_COLUMNS},
            shaft,
            overhauls,
        )
        for shaft in settings.shafts
    ]
    marks = logbook.entries("docking", "cleaning", "propeller-polish", "overhaul", "log-calibration")
    gathered = experience_of(parts, journal, settings, logbook, now)
    reference = choose_reference(gathered.experience, journal, settings, logbook, trial_id)
    hull = hull_trend(gathered, reference, logbook.times("log-calibration"), reasons)
    return Trend(
        simulated=settings.ship.simulated,
        end=ended,
        blocks=dict(reasons.most_common()),
        hull=hull,
        cleaning=prices
        and cleaning_advice(hull, prices, min(lately_under_way_s / max(ended - year_began, 1), 1)),
        engines=engines,
        marks=[TrendMark(time=entry.time, kind=entry.kind, text=entry.text) for entry in marks],
    )


def _engine_columns(blocks: Columns, settings: Settings) -> Situations:
    columns = {"time": blocks.time + span_s(blocks) / 2, "hours": duration_s(blocks) / 3600}
    for shaft in settings.shafts:
        section = blocks.shafts.get(shaft.name, SectionColumns())
        columns |= {f"{name}/{shaft.name}": column(blocks, STEADY + name, section) for name in ENGINE_COLUMNS}
    return Situations(columns)
