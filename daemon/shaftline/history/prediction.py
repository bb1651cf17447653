"""The learnt model's prediction for the rows of a user's table."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from shaftline.history.experience import GatheredExperience, read_experience
from shaftline.performance.held_out import HeldOut, held_out
from shaftline.performance.learning import forms_for, learn
from shaftline.performance.learnt import LearntModel, Predictions
from shaftline.performance.observations import (
    CALM,
    CONDITIONS,
    DAY_S,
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
    WATER,
    WEATHER,
    Situations,
)
from shaftline.quantities import QUANTITIES
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.stats.arrays import floats
from shaftline.storage.journal import Journal
from shaftline.tables.asked_rows import AskedRow, read_asked
from shaftline.tables.header import column_option
from shaftline.tables.options import TableOptions
from shaftline.trial.prediction import PREDICTED, PredictedRow

DRIVES = (SPEED, RPM, POWER, ENGINE_POWER, FUEL)
"""Any one of these says how hard she is driven."""
GROUND_SPEED, FELT_WIND = "sog_knots", "wind_speed_m_s"
CHECKED = (*DRIVES, PITCH, *CONDITIONS, FELT_WIND)


class LearntRow(PredictedRow):
    """A given value comes back with no interval. `NAME_day_u95` is where a day's measured mean falls."""

    time: float | None = None
    """Unix seconds."""
    engine_rpm_u95: float | None = None
    engine_rpm_day_u95: float | None = None
    stw_knots_day_u95: float | None = None
    shaft_power_kw_day_u95: float | None = None
    engine_power_kw_day_u95: float | None = None
    fuel_kg_h_day_u95: float | None = None


class LearntPrediction(Result):
    """Speed, power and fuel for each row of a table, from the ship's service and trials."""

    simulated: bool
    as_sailed: bool
    """True for the table's weather, or else her usual weather. False for calm water."""
    days: int
    """The days at sea that it learnt from."""
    as_of: float
    """The end of the record, in Unix seconds. A row with no time is for the ship as she was then."""
    rows: list[LearntRow]
    held_out: HeldOut | None
    """Null where the record is too short for that."""
    warnings: list[str]
    """What the model rests on, and what it could not use."""
    notes: list[str]
    """How the table was read."""


def predict_from_service(
    journal: Journal, settings: Settings, path: Path, options: TableOptions, as_sailed: bool = False
) -> LearntPrediction:
    """A table with no column of weather is for calm water, unless `as_sailed`."""
    asked, table = read_asked(path, options, settings)
    gathered = read_experience(journal, settings)
    given, warnings = _columns(asked, gathered)
    if not any(given.has(name).any() for name in DRIVES):
        raise table.error(
            0,
            f"no row gives any of {', '.join(DRIVES)}, so there is nothing to predict from; "
            f"name such a column with {column_option('HEADER', SPEED)}",
        )
    has_weather = any(given.has(name).any() for name in (*WEATHER, FELT_WIND))
    is_calm = not has_weather and not as_sailed
    names = {name for name in given.columns if given.has(name).any()}
    forms = [
        form
        for form in forms_for(names | ({POWER} if ENGINE_POWER in names else set()))
        if not given.has(form.target).all()
    ]
    model = learn(gathered.experience, forms)
    situations = _with_true_wind(_in_calm_water(given) if is_calm else given, model)
    found = model.predict(situations)
    known = {name for name in situations.columns if situations.has(name).any()}
    # Past days were not calm, so they are predicted in the weather that they had.
    tested = [name for name in (*DRIVES, PITCH) if name in known] + [
        name for name in CONDITIONS if is_calm or name in known
    ]
    days = len(np.unique(gathered.experience.service["time"] // DAY_S))
    return LearntPrediction(
        simulated=settings.ship.simulated,
        as_sailed=not is_calm,
        days=days,
        as_of=model.end,
        rows=[_row(row, given, found, place) for place, row in enumerate(asked)],
        held_out=held_out(gathered.experience, forms, [*tested, DRIVE]),
        warnings=[*gathered.notes, *warnings, *_reservations(given, model, days)],
        notes=table.notes,
    )


def _impossible(row: AskedRow) -> str | None:
    known = ((name, QUANTITIES[name]) for name in CHECKED if name in row.values and name in QUANTITIES)
    return next((name for name, own in known if not own.low <= row.values[name] <= own.high), None)


def _columns(asked: Sequence[AskedRow], gathered: GatheredExperience) -> tuple[Situations, list[str]]:
    """A row with an impossible value is left empty."""
    values = [{} if _impossible(row) else row.values for row in asked]
    names = dict.fromkeys(name for row in asked for name in row.values)
    times = floats([math.nan if row.time is None else row.time for row in asked])
    hours = floats([row.period_h for row in asked])
    columns = {name: floats([row.get(name, math.nan) for row in values]) for name in names}
    given = Situations({**columns, "time": times - 3600 * hours / 2, "hours": hours, REPORT: hours > 0})
    stands_alone = not any(given.has(name).any() for name in DRIVES)
    if not given.has(GROUND_SPEED).any() or not (gathered.is_over_ground or stands_alone):
        return given, []
    given = given.replaced({SPEED: np.where(given.has(SPEED), given[SPEED], given[GROUND_SPEED])})
    return given, [] if gathered.is_over_ground else [
        "The table's speed over ground was taken as through water."
    ]


def _in_calm_water(given: Situations) -> Situations:
    """`CALM` would also set aside the water's temperature and depth."""
    has_water = given.has(WATER) | given.has(DEPTH)
    return given.replaced({CALM: ~has_water} | dict.fromkeys(WEATHER, 0))


def _with_true_wind(given: Situations, model: LearntModel) -> Situations:
    """A relative wind needs the ship's speed, so where that is asked for, it is found by iteration."""
    situations = Situations.of_quantities(given.columns)
    waiting = given.has(FELT_WIND) & ~given.has(SPEED) & ~given.has(GROUND_SPEED)
    for _ in range(3 if waiting.any() else 0):
        knots = np.where(waiting, model.predict(situations)[SPEED].value, given[GROUND_SPEED])
        situations = Situations.of_quantities(given.replaced({GROUND_SPEED: knots}).columns)
    return situations


def _row(asked: AskedRow, given: Situations, found: Predictions, place: int) -> LearntRow:
    fields: dict[str, float | None] = {"time": asked.time, PITCH: asked.values.get(PITCH)}
    for name in (RPM, *PREDICTED):
        value, u95, day_u95 = (float(column[place]) for column in found[name])
        if math.isfinite(value):
            fields |= {name: value, f"{name}_u95": u95 or None, f"{name}_day_u95": day_u95 or None}
        else:
            stated = float(given.columns[name][place]) if name in given.columns else math.nan
            fields[name] = stated if math.isfinite(stated) else asked.values.get(name)
    if name_of_impossible := _impossible(asked):
        return LearntRow(**fields, reason=f"{name_of_impossible} is out of range")
    return LearntRow(**fields, reason=found.reasons[place])


def _reservations(given: Situations, model: LearntModel, days: int) -> Iterator[str]:
    usual = model.usual
    if DRAUGHT in model.latest and not given.has(DRAUGHT).all():
        yield f"A row with no draught_m is for her last draught, {model.latest[DRAUGHT]:.1f} m."
    if DRAUGHT not in usual.medians and given.has(DRAUGHT).any():
        yield "Her record has no draught_m, so the table's could not be used."
    if not usual.pitch_line and given.has(PITCH).any():
        yield "Her record shows no change of pitch, so the table's pitch_pct could not be used."
    if not days:
        yield "It rests on her trials alone, so draught and weather are allowed for by physics only."
    elif usual.wind_m_s is None:
        yield "Her record has no wind, so what weather costs her is assumed, and not learnt."
