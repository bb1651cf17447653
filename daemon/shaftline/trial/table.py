"""A trial that was written down in a table. It gets the same analysis as one that the daemon recorded."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from statistics import median_low

import numpy as np

from shaftline.acquisition.derive import Derivation, complete_ship
from shaftline.acquisition.setup import Setup
from shaftline.errors import InputError
from shaftline.frame import Frame, Section
from shaftline.physics.torque import shaft_power_kw
from shaftline.quantities import ADDITIVE, QUANTITIES, SHAFT_QUANTITIES
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats
from shaftline.stats.fitting import FACTORS
from shaftline.stats.replicates import same_settings
from shaftline.tables.blank_sheet import POINT, REPETITION
from shaftline.tables.columns import TIME, Column, quantity_columns
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import Row, UserTable, read_table
from shaftline.trial.analysis import Measurements, analyse_points
from shaftline.trial.averages import summarise
from shaftline.trial.calm_water_columns import CALM_WATER_COLUMNS
from shaftline.trial.characteristic import SURFACES
from shaftline.trial.record import Order, Point
from shaftline.trial.results import TrialResult

MAX_ROWS = 2_000
LARGEST = 1e15
"""For a column that is none of the quantities. Squares of its values must still be numbers."""

_COLUMNS = [
    *quantity_columns(required=("engine_rpm",)),
    POINT,
    REPETITION,
    Column(TIME.name, "text", spellings=TIME.spellings),  # Known, so that it is not fitted.
    *(Column(name, "text") for name in CALM_WATER_COLUMNS),  # Likewise, in a report's CSV.
]
_OUTPUTS = {*SURFACES, "sog_knots", "torque_knm", "thrust_kn", "sfoc_g_kwh", "sfoc_iso_g_kwh"}
_NO_OPTIONS = TableOptions()

Derivations = Mapping[str, Derivation]


class TableFit(TrialResult):
    """The analysis of a trial that was written down in a table."""

    notes: list[str]
    """How the table was read."""


def analyse_table(
    path: Path, settings: Settings | None = None, options: TableOptions = _NO_OPTIONS
) -> TableFit:
    """A table that gives no surface is an InputError."""
    table = read_table(path, _COLUMNS, options, keep_others=True, max_rows=MAX_ROWS)
    outputs = [name for name in table.names if _is_output(name)]
    rows = list(table)
    filled = [row for row in rows if any(name in row.numbers for name in outputs)]
    if not filled:
        raise InputError(f"{path}: there is nothing to fit; fill in a column such as stw_knots or fuel_kg_h")
    factors = FACTORS if any("pitch_pct" in row.numbers for row in filled) else FACTORS[:1]
    for row in filled:
        _check(row, factors, table)

    derivations = Setup.of(settings).derivations() if settings else {}
    points = _points(filled, factors, table, derivations)
    given = Measurements(points, [point.order for point in points])
    if settings:
        given = Measurements(points, given.plan, settings.shafts, settings.accuracy, settings.fuel.lcv_kj_kg)
    result = analyse_points(given, list(dict.fromkeys([*SURFACES, *outputs])))
    if refusal := result.refusal:
        remedy = " For a fixed pitch, leave the pitch column out." if "same pitch" in refusal else ""
        raise InputError(f"{path}: {' '.join(result.validity.reasons)}{remedy}")

    notes = table.notes
    if empty := len(rows) - len(filled):
        notes.append(f"Rows left out because they hold no result yet: {empty}.")
    if not derivations:
        result.warnings.append(
            "The intervals cover scatter only. With the ship's --config they include the instruments' own "
            "errors, torque gives power, and the ambient columns give reduced values."
        )
    return TableFit(**dict(result), notes=notes)


def _is_output(name: str) -> bool:
    if name in QUANTITIES:
        return name in _OUTPUTS
    return name not in (POINT.name, REPETITION.name, TIME.name, *CALM_WATER_COLUMNS) and not name.endswith(
        "_u95"
    )


def _check(row: Row, factors: Sequence[str], table: UserTable) -> None:
    if any(name not in row.numbers for name in factors):
        raise table.error(row.line, "there is no pitch, though other rows have one; fill it in")
    for name, value in row.numbers.items():
        # Engine speed has no limits here, so that any published design can stand in for a trial.
        known = QUANTITIES.get(name) if name != "engine_rpm" else None
        low, high, unit = (known.low, known.high, known.unit) if known else (-LARGEST, LARGEST, "")
        if not low <= value <= high:
            limits = f"{low:g} to {high:g} {unit}".strip()
            raise table.error(
                row.line,
                f'column "{table.headers[name]}": {value:g} is outside {limits}; check it and its unit',
            )


def _points(
    rows: Sequence[Row], factors: Sequence[str], table: UserTable, derivations: Derivations
) -> list[Point]:
    settings = np.array([[row.numbers[name] for name in factors] for row in rows])
    aims = same_settings(settings)
    runs = _numbered_runs(rows, settings, table) or dict(enumerate(_runs_by_setting(aims), 1))
    attempts = Counter(aims[run[0]] for run in runs.values())
    centre, most = attempts.most_common(1)[0]
    points = []
    for number, run in runs.items():
        aim = aims[run[0]]
        rpm, *pitch = settings[np.array(aims) == aim].mean(axis=0).tolist()
        order = Order(
            number=number,
            engine_rpm=rpm,
            pitch_pct=pitch[0] if pitch else None,
            role="centre" if aim == centre and most > 1 else "corner",
        )
        points.append(
            Point(order=order, repetitions=[summarise([_frame(rows[i], i, derivations)]) for i in run])
        )
    return points


def _numbered_runs(rows: Sequence[Row], settings: Floats, table: UserTable) -> dict[int, list[int]] | None:
    """The rows of each point by its column; None where there is none, or it only counts the rows."""
    if not any(POINT.name in row.numbers for row in rows):
        return None
    runs: dict[int, list[int]] = {}
    reach = 0.15 * np.ptp(settings, axis=0)
    number = None
    for index, row in enumerate(rows):
        number = row.numbers.get(POINT.name, number)  # People write it once, beside the first repetition.
        if number is None or not number.is_integer():
            raise table.error(row.line, "give the point a whole number")
        run = runs.setdefault(int(number), [])
        if run and (abs(settings[index] - settings[run[0]]) > reach).any():
            raise table.error(
                row.line,
                f"point {number:g} has another setting on line {rows[run[0]].line}; correct one of them, or "
                f'leave the numbers out with --column "{table.headers[POINT.name]}="',
            )
        run.append(index)
    counts_rows = len(runs) == len(rows) and len(_runs_by_setting(same_settings(settings))) < len(rows)
    return None if counts_rows and "point" not in table.headers[POINT.name].lower() else runs


def _runs_by_setting(aims: Sequence[int]) -> list[list[int]]:
    """Neighbouring rows at one setting are one point's repetitions, up to the number that is usual."""
    stretches = [list(rows) for _, rows in groupby(range(len(aims)), aims.__getitem__)]
    usual = median_low(map(len, stretches))
    return [
        run.tolist() for rows in stretches for run in np.array_split(rows, max(round(len(rows) / usual), 1))
    ]


def _frame(row: Row, position: int, derivations: Derivations) -> Frame:
    """A row holds the plant's totals, which its shafts are taken to share equally."""
    values = {name: value for name, value in row.numbers.items() if name in QUANTITIES or _is_output(name)}
    ship = Section({name: value for name, value in values.items() if name not in SHAFT_QUANTITIES})
    plant = {name: value for name, value in values.items() if name in SHAFT_QUANTITIES}
    if not derivations:
        if "torque_knm" in plant and "shaft_rpm" in plant:
            plant.setdefault("shaft_power_kw", shaft_power_kw(plant["torque_knm"], plant["shaft_rpm"]))
        if "fuel_kg_h" in plant and plant.get("engine_power_kw", 0) > 0:
            plant["sfoc_g_kwh"] = 1000 * plant["fuel_kg_h"] / plant["engine_power_kw"]
        return Frame(position, ship, {"main": Section(plant)})
    complete_ship(ship)
    shafts = {}
    for name, derivation in derivations.items():
        share = {key: value / (len(derivations) if key in ADDITIVE else 1) for key, value in plant.items()}
        shafts[name] = Section(share)
        derivation.complete(shafts[name], ship)
    return Frame(position, ship, shafts)
