"""Many frames or blocks as NumPy columns, for statistics."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from shaftline.quantities import ADDITIVE, GENERATOR, RATIOS
from shaftline.storage.packing import Packed, by_layout

Column = NDArray[np.float64]


@dataclass(slots=True)
class SectionColumns:
    values: dict[str, Column] = field(default_factory=dict)
    """NaN where a row lacks the value."""
    labels: dict[str, NDArray[np.object_]] = field(default_factory=dict)
    """Empty text where a row lacks the label."""


@dataclass(slots=True)
class Columns:
    time: Column
    ship: SectionColumns = field(default_factory=SectionColumns)
    shafts: dict[str, SectionColumns] = field(default_factory=dict)
    fitted: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    """The rows that have each shaft. They differ only where a shaft was renamed or added."""

    def __len__(self) -> int:
        return len(self.time)

    def rows(self, chosen: NDArray[np.intp]) -> "Columns":
        """These rows, in this order."""

        def part(section: SectionColumns) -> SectionColumns:
            return SectionColumns(
                {name: own[chosen] for name, own in section.values.items()},
                {name: own[chosen] for name, own in section.labels.items()},
            )

        shafts = {name: part(section) for name, section in self.shafts.items()}
        fitted = {name: own[chosen] for name, own in self.fitted.items()}
        return Columns(self.time[chosen], part(self.ship), shafts, fitted)

    def plant(self) -> dict[str, Column]:
        """What `Frame.plant` gives for each row."""
        if len(self.shafts) <= 1:
            return self.ship.values | dict(*(shaft.values for shaft in self.shafts.values()))
        count = np.array(list(self.fitted.values()), dtype=np.float64).sum(axis=0)
        count[count == 0] = np.nan
        plant = {}
        for name in dict.fromkeys(name for shaft in self.shafts.values() for name in shaft.values):
            parts = [
                np.where(self.fitted[key], shaft.values.get(name, np.nan), 0)
                for key, shaft in self.shafts.items()
            ]
            plant[name] = np.sum(parts, axis=0) / (np.sign(count) if name in ADDITIVE else count)
        if GENERATOR in plant:
            plant[GENERATOR] = self._generator_power()
        for ratio, (fuel, power) in RATIOS.items():
            if {ratio, fuel, power} <= plant.keys():
                known = (count > 1) & (plant[power] > 0) & ~np.isnan(plant[ratio] + plant[fuel])
                np.divide(1000 * plant[fuel], plant[power], out=plant[ratio], where=known)
        return self.ship.values | plant

    def _generator_power(self) -> Column:
        """The sum over the shafts that have a generator."""
        total, metered = np.zeros(len(self)), np.zeros(len(self), bool)
        for key, shaft in self.shafts.items():
            power = shaft.values.get(GENERATOR, np.nan)
            has_none = ~self.fitted[key] | ~np.isnan(shaft.values.get("engine_power_kw", np.nan))
            total += np.where(np.isnan(power) & has_none, 0, power)
            metered |= ~np.isnan(power)
        return np.where(metered, total, np.nan)


def to_columns(rows: Sequence[Packed]) -> Columns:
    count = len(rows)
    columns = Columns(np.array([row.time_ms for row in rows], dtype=np.float64) / 1000)
    for layout, own, matrix in by_layout(rows):
        places, unread = np.array(own), iter(matrix.T)
        for shaft, names, _, labels in layout.sections:
            section = columns.ship
            if shaft is not None:
                if shaft not in columns.shafts:
                    columns.shafts[shaft], columns.fitted[shaft] = SectionColumns(), np.zeros(count, bool)
                section = columns.shafts[shaft]
                columns.fitted[shaft][places] = True
            for name in names:
                if name not in section.values:
                    section.values[name] = np.full(count, np.nan)
                section.values[name][places] = next(unread)
            for name, text in labels:
                if name not in section.labels:
                    section.labels[name] = np.full(count, "", dtype=object)
                section.labels[name][places] = text
    return columns
