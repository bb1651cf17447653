"""The sheet on which a ship without wired instruments writes down its trial."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from shaftline.errors import InputError
from shaftline.tables.columns import Column
from shaftline.tables.writer import write_table

POINT = Column(
    "point", spellings=("number", "no", "nr", "#", "run", "id", "point no", "point number", "run no")
)
REPETITION = Column("repetition", spellings=("rep", "repeat", "replicate"))

_TO_FILL_IN = (
    "torque_knm",
    "shaft_power_kw",
    "fuel_kg_h",
    "stw_knots",
    "air_temperature_c",
    "air_pressure_kpa",
    "air_humidity_pct",
    "coolant_temperature_c",
)


class SheetOrder(Protocol):
    @property
    def number(self) -> int: ...

    @property
    def engine_rpm(self) -> float: ...

    @property
    def pitch_pct(self) -> float | None: ...


def write_blank_sheet(path: Path, orders: Sequence[SheetOrder], repetitions: int) -> None:
    """One row a repetition, with the order filled in. CSV or XLSX, by the suffix."""
    if path.exists():
        raise InputError(f"{path}: this file exists and may hold a trial's readings; choose another name")
    levers = ["engine_rpm"] + ["pitch_pct"] * any(order.pitch_pct is not None for order in orders)
    rows = [
        [order.number, repetition, *(getattr(order, lever) for lever in levers), *[None] * len(_TO_FILL_IN)]
        for order in orders
        for repetition in range(1, repetitions + 1)
    ]
    write_table(path, [POINT.name, REPETITION.name, *levers, *_TO_FILL_IN], rows)
