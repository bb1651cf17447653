"""Chooses among the headers of a table that look like the same column."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from shaftline.errors import InputError
from shaftline.tables.cells import Cell, is_empty, quoted
from shaftline.tables.dates import is_time_of_day, looks_like_date
from shaftline.tables.header import Certainty, Doubt, Match, Vocabulary, column_option
from shaftline.tables.unit_names import key


class RivalHeaders:
    """One header for each column: the most certain. A date and the time of day beside it are one."""

    def __init__(
        self,
        matches: Iterable[Match],
        vocabulary: Vocabulary,
        sample: Sequence[Sequence[Cell]],
        error: Callable[[str], InputError],
    ) -> None:
        self._vocabulary, self._sample, self._error = vocabulary, sample, error
        self.clocks: dict[str, int] = {}
        """For a column of dates, the place of the one with its times of day."""
        self.notes: list[str] = []
        by_name: dict[str, list[Match]] = {}
        for match in matches:
            by_name.setdefault(match.column.name, []).append(match)
        winners = (match for rivals in by_name.values() for match in self._settled(rivals))
        self.winners = sorted(winners, key=lambda match: match.index)

    def _settled(self, rivals: list[Match]) -> list[Match]:
        if rivals[0].column.kind == "time" and self._sample:
            clocks = [match for match in rivals if self._holds_times_of_day(match)]
            dates = [m for m in rivals if m not in clocks and looks_like_date(self._sample[0][m.index])]
            if clocks and dates:
                clock = self._most_certain(clocks)
                self.clocks[clock.column.name] = clock.index
                dates = [replace(match, unit=f"{match.unit}|{clock.unit}") for match in dates]
            rivals = dates or rivals
        if any(not match.part and match.certainty >= Certainty.WORDS for match in rivals):
            rivals = [m for m in rivals if not m.part or m.certainty == Certainty.CHOSEN]
        return self._parts(rivals) or [replace(self._most_certain(rivals), part="")]

    def _holds_times_of_day(self, match: Match) -> bool:
        cells = [row[match.index] for row in self._sample if not is_empty(row[match.index])]
        return 2 * sum(map(is_time_of_day, cells)) > len(cells)

    def _parts(self, rivals: list[Match]) -> list[Match]:
        """The headers that are to be combined: all that were chosen, or all parts where there is no whole."""
        rivals = [match for match in rivals if match.certainty == Certainty.CHOSEN] or rivals
        parts, column = dict.fromkeys(match.part for match in rivals), rivals[0].column
        if not column.combined or "" in parts or len(parts) < 2:
            return []
        best = [self._most_certain([match for match in rivals if match.part == part]) for part in parts]
        verb = "added up" if column.combined == "sum" else "averaged"
        self.notes.append(f"{' and '.join(quoted(m.header) for m in best)} were {verb} as {column.name}.")
        return best

    def _most_certain(self, rivals: list[Match]) -> Match:
        best, *others = sorted(rivals, key=lambda match: match.rank, reverse=True)
        is_tie = bool(others) and others[0].rank == best.rank
        if others and (not is_tie or self._vocabulary.takes_first(best)):
            if is_tie or (others[0].certainty >= Certainty.WORDS and best.certainty < Certainty.NAME):
                text = (
                    f"{quoted(best.header)} was read as {best.column.name}, and {quoted(others[0].header)} "
                    f"was left out. For the other, give {column_option(others[0].header, best.column.name)}."
                )
                self._vocabulary.doubts.append(Doubt(column=best.header, text=text))
        elif others:
            same = key(best.header) == key(others[0].header)
            remedy = "rename one" if same else f"leave one out, as with {column_option(others[0].header, '')}"
            both = f"{quoted(best.header)} and {quoted(others[0].header)}"
            raise self._error(f"columns {both} both look like {best.column.name}; {remedy}")
        return best
