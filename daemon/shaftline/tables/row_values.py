"""Sorts a row's numbers by shaft, and turns its fuel columns into a flow and into amounts by grade."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from shaftline.physics.fuel import TABLE_54B_RANGE_KG_M3, volume_correction
from shaftline.quantities import ADDITIVE, CONSUMERS, FUEL_STATES, PERIOD, QUANTITIES
from shaftline.settings.fuel import Grade
from shaftline.settings.root import Settings
from shaftline.tables.cells import is_empty, printable, quoted
from shaftline.tables.frames_out import LABELS, parse_reasons
from shaftline.tables.header import column_option
from shaftline.tables.import_columns import (
    ALL_SHAFTS,
    DAY,
    DRAUGHT_ENDS,
    HEMISPHERES,
    MAIN,
    OF_RATING,
    PERIOD_START,
    RETURN,
    SIXTIETHS,
    SUPPLY,
    ImportVocabulary,
    Meaning,
)
from shaftline.tables.reader import Row, UserTable
from shaftline.tables.unit_names import key
from shaftline.text import name_key

Owner = str | None
"""A shaft's name, or None for the ship."""
FUEL = "fuel_kg_h"
MIXED_SHARE = 0.02
"""A report with more than this of a second grade has no one calorific value."""


class Burnt(NamedTuple):
    owner: Owner
    consumer: str
    grade: str
    kg: float
    is_per_hour: bool


@dataclass(slots=True)
class RowValues:
    line: int
    time: float
    day: int | None
    """The ordinal of a date that has no time of day."""
    period_h: float | None
    values: dict[Owner, dict[str, float]]
    """Only the owners that the row is about. The values have not been checked yet."""
    fuel: list[Burnt] = field(default_factory=list)
    labels: dict[Owner, dict[str, str]] = field(default_factory=dict)
    reasons: dict[tuple[Owner, str], str] = field(default_factory=dict)
    """Why values are missing."""

    def drop(self, owner: Owner, name: str, reason: str) -> None:
        if self.values[owner].pop(name, None) is None:
            return
        self.reasons[owner, name] = reason
        if name == FUEL:
            for amount in [own for own in self.values[owner] if own.startswith("burnt_kg.")]:
                del self.values[owner][amount]

    def settle_fuel(self) -> None:
        """Put each main engine's flow among the values; in a report, every consumer's amounts too."""
        hours = self.period_h or 1
        by_grade: dict[tuple[Owner, str], dict[str, float]] = {}
        for owner, consumer, grade, kg, is_per_hour in self.fuel:
            grades = by_grade.setdefault((owner, consumer), {})
            grades[grade] = grades.get(grade, 0) + kg * (hours if is_per_hour else 1)
        for (owner, consumer), grades in by_grade.items():
            values, total, most = (
                self.values[owner],
                sum(grades.values()),
                max(grades, key=grades.__getitem__),
            )
            if consumer == MAIN:
                values[FUEL] = total / hours
                self.labels.setdefault(owner, {}).setdefault("fuel_grade", most)
                if len(grades) > 1 and grades[most] < (1 - MIXED_SHARE) * total:
                    self.reasons[owner, "fuel_iso_kg_h"] = self.reasons[owner, "sfoc_iso_g_kwh"] = (
                        "several grades"
                    )
            elif not self.period_h:
                values[f"{consumer}_{FUEL}"] = total
                self.labels.setdefault(owner, {}).setdefault(f"{consumer}_fuel_grade", most)
            if (
                self.period_h
                and min(grades.values()) >= 0
                and total / max(hours, 24) <= QUANTITIES[FUEL].high
            ):
                prefix = "" if consumer == MAIN else f"{consumer}_"
                used = {grade: kg for grade, kg in grades.items() if kg} or {most: 0}
                values |= {f"{prefix}burnt_kg.{grade}": kg for grade, kg in used.items()}
        self.fuel = []


class RowSorter:
    """Makes `RowValues` of a table's rows, as its columns are read at present."""

    def __init__(
        self, table: UserTable, vocabulary: ImportVocabulary, settings: Settings, grade: str
    ) -> None:
        self._table, self._settings, self._grade = table, settings, grade
        self._shafts = shafts = vocabulary.shafts
        self._known = {spelt(name): name for spelt in (key, name_key) for name in shafts}
        numbers = (match.column for match in table.matches if match.column.kind == "number")
        meanings = {
            column.name: vocabulary.meaning(column)
            for column in numbers
            if column.name not in (PERIOD, *SIXTIETHS)
        }
        self._plain = [(name, own, own.is_of_shaft) for name, own in meanings.items() if not own.consumer]
        self._fuel = {name: own for name, own in meanings.items() if own.consumer}
        self._meanings = list(meanings.values())
        self._is_export = "missing" in table.names
        self._is_wide = "shaft" not in table.names
        self._has_return = any(
            own.consumer == RETURN or own.quantity == "fuel_return_kg_h" for own in self._meanings
        )
        self._has_split_numbers = not (SIXTIETHS | HEMISPHERES).keys().isdisjoint(table.names)
        self._ratings = {
            shaft.name: {"engine_power_kw": shaft.engine.rated_power_kw, "engine_rpm": shaft.engine.rated_rpm}
            for shaft in settings.shafts
        }
        self._has_ends = set(DRAUGHT_ENDS) <= meanings.keys()

    def expected(self, owner: Owner) -> list[str]:
        """The quantities that the table has columns for."""
        names = [
            FUEL if own.consumer in (MAIN, SUPPLY) else OF_RATING.get(own.quantity, own.quantity)
            for own in self._meanings
            if own.is_of_shaft == (owner is not None) and own.shaft in (None, ALL_SHAFTS, owner)
        ]
        names += ["draught_m", "trim_m"] * (owner is None and self._has_ends)
        return [name for name in dict.fromkeys(names) if name in QUANTITIES]

    def sort(self, row: Row) -> RowValues:
        numbers, shafts = row.numbers, self._shafts_of(row)
        if self._has_split_numbers:
            numbers = _joined(row)
        period_h = numbers.get(PERIOD)
        if period_h is None and PERIOD_START in numbers:
            period_h = (numbers["time"] - numbers[PERIOD_START]) / 3600
        values: dict[Owner, dict[str, float]] = {None: {}} | {name: {} for name in shafts}
        result = RowValues(row.line, numbers["time"], int(numbers.get(DAY, 0)) or None, period_h, values)
        ship = values[None]
        for name, meaning, is_of_shaft in self._plain:
            if (value := numbers.get(name)) is None:
                continue
            if not is_of_shaft:
                ship[name] = value
                continue
            owners = self._owners(meaning, shafts, row)
            for owner in owners:
                if rated := OF_RATING.get(meaning.quantity):
                    values[owner].setdefault(rated, value / 100 * self._ratings[owner][rated])
                else:
                    values[owner][meaning.quantity] = value / (
                        len(owners) if meaning.quantity in ADDITIVE else 1
                    )
        fore, aft = (ship.pop(end, 0) for end in DRAUGHT_ENDS)
        if fore > 0 and aft > 0:
            ship["draught_m"] = ship.get("draught_m") or (fore + aft) / 2
            ship["trim_m"] = round(aft - fore, 6)  # A column of trim may have either sign.
        if row.texts:
            self._add_texts(result, row, shafts)
        if self._fuel:
            self._add_fuel(result, row, shafts)
        return result

    def _shafts_of(self, row: Row) -> Sequence[str]:
        if not (given := row.texts.get("shaft")):
            return self._shafts if self._is_wide or len(self._shafts) == 1 else ()
        if not (name := self._known.get(name_key(given)) or self._known.get(key(given))):
            names = ", ".join(map(quoted, self._shafts)) or "none"
            raise self._table.error(row.line, f"there is no shaft {quoted(given)}; this ship has {names}")
        return [name]

    def _owners(self, meaning: Meaning, shafts: Sequence[str], row: Row) -> Sequence[str]:
        if not shafts:
            raise self._table.error(row.line, "the shaft is not named; fill it in")
        return (
            shafts if meaning.shaft in (None, ALL_SHAFTS) else [own for own in shafts if own == meaning.shaft]
        )

    def _add_texts(self, result: RowValues, row: Row, shafts: Sequence[str]) -> None:
        labels = {
            name: printable(text[:200]) for name in LABELS if not is_empty(text := row.texts.get(name, ""))
        }
        if "fuel_grade" in labels:
            labels["fuel_grade"] = self._settings.fuel.spelling(labels["fuel_grade"])
        result.labels = {shaft: dict(labels) for shaft in shafts}
        for name, reason in parse_reasons(printable(row.texts.get("missing", ""))).items():
            for owner in shafts if name in FUEL_STATES or Meaning(name).is_of_shaft else [None]:
                result.reasons[owner, name] = reason

    def _add_fuel(self, result: RowValues, row: Row, shafts: Sequence[str]) -> None:
        usual = next(
            (own["fuel_grade"] for own in result.labels.values() if "fuel_grade" in own), self._grade
        )
        given = {name: own for name, own in self._fuel.items() if name in row.numbers}
        if self._is_export and any(own.grade and own.consumer == MAIN for own in given.values()):
            given.pop(FUEL, None)  # An export has a report's flow as well as its amounts.
        for name, meaning in sorted(given.items(), key=lambda item: item[1].consumer != RETURN):
            grade, consumer = meaning.grade or usual, meaning.consumer or MAIN
            kg = row.numbers[name] * self._kg_per_unit(name, grade, row)
            owners: Sequence[Owner] = [None] if consumer in CONSUMERS else self._owners(meaning, shafts, row)
            for owner in owners:
                share, values = kg / len(owners), result.values[owner]
                if consumer == RETURN:
                    values["fuel_return_kg_h"] = share
                elif consumer != SUPPLY:
                    result.fuel.append(Burnt(owner, consumer, grade, share, not meaning.is_amount))
                elif "fuel_return_kg_h" in values or not self._has_return:
                    net = share - values.get("fuel_return_kg_h", 0)
                    result.fuel.append(Burnt(owner, MAIN, grade, net, not meaning.is_amount))
        # A grade in a header replaces the row's, and the label then follows the amounts.
        if any(own.grade for own in given.values()) and not self._is_export:
            for labels in result.labels.values():
                labels.pop("fuel_grade", None)

    def _kg_per_unit(self, name: str, grade_name: str, row: Row) -> float:
        quantity = self._fuel[name].quantity
        if not quantity.endswith(("_l", "_l_h")) or not row.numbers[name]:
            return 1000 if quantity.endswith("_t") else 1
        fuel = self._settings.fuel
        grade = fuel.all_grades.get(grade_name, Grade())
        if not (density := grade.density_15c_kg_m3):
            header, table = (
                self._table.header_of(name),
                "fuel" if grade_name == fuel.grade else f"fuel.grades.{grade_name}",
            )
            raise self._table.error(
                row.line,
                f"column {quoted(header)} is a volume; give density_15c_kg_m3 under [{table}] in the "
                f"configuration, or leave it out with {column_option(header, '')}",
            )
        if grade.metered_at_c is not None and density >= TABLE_54B_RANGE_KG_M3[0]:
            density *= volume_correction(density, grade.metered_at_c)
        return density / 1000


def _joined(row: Row) -> dict[str, float]:
    """The row's numbers, with the minutes and hemispheres that have columns of their own."""
    numbers = dict(row.numbers)
    for minutes, whole in SIXTIETHS.items():
        if whole in numbers:
            numbers[whole] += math.copysign(numbers.get(minutes, 0) / 60, numbers[whole])
    for side, whole in HEMISPHERES.items():
        if whole in numbers and row.texts.get(side, "").upper().startswith(("S", "W")):
            numbers[whole] = -abs(numbers[whole])
    return numbers
