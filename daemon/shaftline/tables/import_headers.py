"""Weighs an import's headers against each other and against their cells, and names what stays in doubt."""

from collections.abc import Sequence
from dataclasses import replace

from shaftline.quantities import CONSUMERS
from shaftline.tables import notations
from shaftline.tables.cells import Cell, as_text, is_empty, quoted
from shaftline.tables.dates import looks_like_date
from shaftline.tables.header import Certainty, Doubt, Match, column_option
from shaftline.tables.import_columns import (
    ALL_SHAFTS,
    FUEL_UNITS,
    HEMISPHERES,
    MAIN,
    OF_RATING,
    PERIOD_START,
    RETURN,
    SIXTIETHS,
    SUPPLY,
    ImportVocabulary,
)
from shaftline.tables.unit_names import conversion

Sample = Sequence[Sequence[Cell]]
MOST_LOAD_PCT = 120


class ImportHeaders(ImportVocabulary):
    def doubt(self, match: Match | None, text: str) -> None:
        self.doubts.append(Doubt(column=match and match.header, text=text))

    def refine(self, matches: list[Match], headers: list[str], sample: Sample) -> list[Match]:
        chosen = {match.column.name for match in matches if match.certainty == Certainty.CHOSEN}
        matches = [
            match
            for match in matches
            if self._is_usable(match, sample)
            and (
                match.certainty == Certainty.CHOSEN
                or match.column.name not in chosen
                or match.column.kind == "time"
            )
        ]
        matches = self._without_unplaced_engines(_without_unused_rivals(matches, sample))
        matches = self._without_totals(self._with_bare_speed(self._without_weak_rivals(matches)), sample)
        names, wholes = {match.column.name for match in matches}, SIXTIETHS | HEMISPHERES
        matches = [match for match in matches if wholes.get(match.column.name, match.column.name) in names]
        if sample and not any(match.column.name == "time" for match in matches):
            matches += self._time_by_cells(matches, headers, sample)
        return matches

    def _without_unplaced_engines(self, matches: list[Match]) -> list[Match]:
        """With more numbered engines than shafts, a number does not tell the shaft."""
        numbered = [m for m in matches if m.part.isdecimal() and self.meaning(m.column).shaft]
        if all(int(match.part) <= len(self.shafts) for match in numbered):
            return matches
        option = column_option(numbered[0].header, numbered[0].column.name)
        self.doubt(
            None,
            f"Columns of numbered engines were left out, as there are more engines than shafts. Name each "
            f"one's shaft, or {ALL_SHAFTS}, as in {option}.",
        )
        return [match for match in matches if match not in numbered]

    def takes_first(self, match: Match) -> bool:
        # Two columns of fuel may be parts of a total, and two times may lie hours apart.
        is_plain_number = match.column.kind == "number" and not self.meaning(match.column).consumer
        return is_plain_number and match.certainty < Certainty.NAME

    def _is_usable(self, match: Match, sample: Sample) -> bool:
        header, name = quoted(match.header), match.column.name
        if match.certainty == Certainty.WRONG_UNIT:
            if match.part.startswith("column"):
                return True  # The user chose it, so the reader refuses it.
            if conversion(match.unit, "%") and (share := _share_of_rating(match)):
                self._doubt_share(match, share)
                return False
            option = column_option(match.header, f"{name}:UNIT")
            self.doubt(
                match,
                f"{header} was left out: {name} cannot be in {quoted(match.unit)}. To use it, give {option}.",
            )
            return False
        cells = [row[match.index] for row in sample if not is_empty(row[match.index])]
        if name == PERIOD_START and match.certainty < Certainty.NAME:
            return bool(cells) and looks_like_date(cells[0])  # "From" is as often a port.
        if match.certainty >= Certainty.NAME or match.column.kind != "number" or not cells:
            return True
        if not any(_has_number(cell, match) for cell in cells):
            self.doubt(match, f"{header} was left out: it holds text, such as {quoted(cells[0])}.")
            return False
        share = _share_of_rating(match) if "load" in match.words and not match.unit else None
        if share and 10 * sum((_plain(cell) or 0) > MOST_LOAD_PCT for cell in cells) < len(cells):
            self._doubt_share(match, share)
            return False
        return True

    def _doubt_share(self, match: Match, name: str) -> None:
        text = f"{quoted(match.header)} was left out. If it is in per cent of the engine's rating, give "
        self.doubt(match, f"{text}{column_option(match.header, name)}.")

    def _without_weak_rivals(self, matches: list[Match]) -> list[Match]:
        """A header with unknown words is read only where nothing else gives its quantity, and it is alone."""
        kept = []
        for match in matches:
            rivals = [own for own in matches if own.column == match.column and own is not match]
            if match.certainty > Certainty.GUESS or all(
                own.part not in ("", match.part) and match.part for own in rivals
            ):
                kept.append(match)
            elif all(own.certainty == Certainty.GUESS for own in rivals):
                option = column_option(match.header, match.column.name)
                self.doubt(
                    match,
                    f"{quoted(match.header)} was left out, as others look alike. To use it, give {option}.",
                )
        return kept

    def _with_bare_speed(self, matches: list[Match]) -> list[Match]:
        """Beside a speed through water, a plain "speed" is that over ground."""
        speeds = [match for match in matches if match.column.name == "stw_knots"]
        if all(match.certainty == Certainty.LOOSE for match in speeds):
            return matches
        return [
            replace(match, column=self.columns["sog_knots"])
            if match in speeds and match.certainty == Certainty.LOOSE
            else match
            for match in matches
        ]

    def _without_totals(self, matches: list[Match], sample: Sample) -> list[Match]:
        """Leaves out a column that is the sum of others: over consumers, grades or shafts."""
        if any(match.column.name == "missing" for match in matches):
            return matches
        kept = []
        for match in matches:
            own = self.meaning(match.column)
            others = [(m, self.meaning(m.column)) for m in matches if m is not match]
            by_grade = [
                m
                for m, its in others
                if its.consumer == own.consumer and its.grade and its.shaft == own.shaft
            ]
            is_total = (
                (
                    own.is_of_shaft
                    and not own.shaft
                    and any(its.shaft and its.quantity == own.quantity for _, its in others)
                )
                or (
                    _names_no_consumer(match)
                    and own.consumer == MAIN
                    and any(
                        its.consumer in (MAIN, SUPPLY)
                        and (not _names_no_consumer(m) or m.certainty > match.certainty == Certainty.GUESS)
                        for m, its in others
                    )
                )
                or (
                    own.consumer
                    and not own.grade
                    and by_grade
                    and ("total" in match.words or _is_sum(match, by_grade, sample))
                )
            )
            if not is_total or match.certainty == Certainty.CHOSEN:
                kept.append(match)
        self._doubt_fuel(kept)
        return kept

    def _doubt_fuel(self, matches: list[Match]) -> None:
        consumers = {self.meaning(match.column).consumer for match in matches}
        has_return = RETURN in consumers or any("fuel_return_kg_h" in match.column.name for match in matches)
        for match in matches:
            consumer, header = self.meaning(match.column).consumer, quoted(match.header)
            if consumer == SUPPLY and not has_return:
                self.doubt(match, f"{header} was read as all burnt: no column gives a return flow.")
            elif (
                consumer == MAIN
                and _names_no_consumer(match)
                and ("total" in match.words or consumers & {*CONSUMERS} or match.certainty == Certainty.GUESS)
            ):
                option = column_option(match.header, "")
                self.doubt(
                    match,
                    f"{header} was read as the main engines' alone. If it is not, give {option}.",
                )

    def _time_by_cells(self, matches: list[Match], headers: list[str], sample: Sample) -> list[Match]:
        """With no header for the time, the first column of dates is taken for it."""
        used = {match.index for match in matches}
        for index, header in enumerate(headers):
            cells = [row[index] for row in sample[:20]]
            # Many a plain number could be a spreadsheet's date.
            if (
                index not in used
                and not self.is_dismissed(header)
                and all(looks_like_date(cell) and _plain(cell) is None for cell in cells)
            ):
                return [Match(index, header, self.columns["time"], "", Certainty.GUESS)]
        return []


def _without_unused_rivals(matches: list[Match], sample: Sample) -> list[Match]:
    """A form's column that nobody fills in gives way to another for the same quantity.

    An empty column of fuel does not: its rival is usually the whole ship's total.
    """
    used = [
        m for m in matches if any(not is_empty(row[m.index]) and _plain(row[m.index]) != 0 for row in sample)
    ]
    names = {match.column.name for match in used}
    return [
        match
        for match in matches
        if match in used
        or match.part
        or match.certainty >= Certainty.NAME
        or match.column.name not in names
        or match.column.unit in FUEL_UNITS.values()
    ]


def _share_of_rating(match: Match) -> str | None:
    """The name for this column's values in per cent of the engine's rating."""
    shaft, dot, quantity = match.column.name.rpartition(".")
    return next((shaft + dot + name for name, own in OF_RATING.items() if own == quantity), None)


def _names_no_consumer(match: Match) -> bool:
    return match.certainty < Certainty.NAME and {"main", "engine", "supply", "inlet"}.isdisjoint(match.words)


def _has_number(cell: Cell, match: Match) -> bool:
    is_direction = match.column.unit == "°" and notations.degrees(cell) is not None
    is_named = match.unit == "Douglas" and notations.sea_state(cell) is not None
    return is_direction or is_named or any(letter.isdigit() for letter in as_text(cell))


def _plain(cell: Cell) -> float | None:
    try:
        return float(as_text(cell).replace(",", "."))
    except ValueError:
        return None


def _is_sum(whole: Match, parts: list[Match], sample: Sample) -> bool:
    """Whether most rows that are filled have the sum of the parts under `whole`."""
    pairs = [(_plain(row[whole.index]) or 0, sum(_plain(row[m.index]) or 0 for m in parts)) for row in sample]
    agree = [abs(total - summed) <= 0.02 * total + 0.051 for total, summed in pairs if total]
    return 2 * sum(agree) > len(agree)
