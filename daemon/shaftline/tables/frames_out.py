"""The journal's frames as rows: one for each shaft, with the ship's values repeated."""

from collections.abc import Iterator

from shaftline.frame import Frame, Section
from shaftline.quantities import FUEL_STATES, QUANTITIES
from shaftline.storage.journal import Journal
from shaftline.times import iso

LABELS = ("calibration", "reduction", "fuel_grade")
_ALWAYS_EXPORTED = {
    *("engine_rpm", "shaft_rpm", "pitch_pct", "torque_knm", "torque_u_knm", "thrust_kn", "shaft_power_kw"),
    *("engine_power_kw", "fuel_kg_h", "sfoc_g_kwh", "stw_knots", "sog_knots", "air_temperature_c"),
    *("air_pressure_kpa", "engine_iso_rpm", "engine_power_iso_kw", "fuel_iso_kg_h", "sfoc_iso_g_kwh"),
}
_MAY_BE_MISSING = {*QUANTITIES, *FUEL_STATES}

FlatRow = dict[str, str | float | bool | dict[str, str]]


def flat_rows(frame: Frame, simulated: bool) -> Iterator[FlatRow]:
    for name, shaft in (frame.shafts or {"": Section()}).items():
        row: FlatRow = {"time": iso(frame.time), "shaft": name, **shaft.values, **frame.ship.values}
        row |= shaft.labels
        row["missing"] = shaft.missing | frame.ship.missing
        if simulated:
            row["simulated"] = True
        yield row


def csv_header(journal: Journal, start: float | None, end: float | None, simulated: bool) -> list[str]:
    """The main quantities, which scripts rely on, and any other that has a value in the period."""
    ship, shafts = journal.frame_quantities(start, end)
    found = _ALWAYS_EXPORTED.union(ship, *shafts.values())
    quantities = [name for name in QUANTITIES if name in found] + sorted(found - QUANTITIES.keys())
    return ["time", "shaft", *quantities, *LABELS, "missing"] + ["simulated"] * simulated


def csv_cells(row: FlatRow, header: list[str]) -> list[str | float | None]:
    return [_cell(row.get(name)) for name in header]


def _cell(value: str | float | bool | dict[str, str] | None) -> str | float | None:
    if isinstance(value, dict):
        return " | ".join(f"{name}: {reason}" for name, reason in value.items())
    return "true" if value is True else value


def parse_reasons(cell: str) -> dict[str, str]:
    """The `missing` cell of an export, read back."""
    entries = (entry.partition(": ") for entry in cell.split(" | "))
    return {name: reason[:200] for name, _, reason in entries if name in _MAY_BE_MISSING and reason}
