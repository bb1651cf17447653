"""The columns of an import: the quantities, with a shaft where there are several, and fuel of any kind.

A column's name is `[SHAFT.]QUANTITY[.GRADE]`, such as `port.shaft_power_kw` or `auxiliary_fuel_t.MGO`.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from shaftline.quantities import ADDITIVE, CONSUMERS, PERIOD, SHAFT_QUANTITIES
from shaftline.settings.root import Settings
from shaftline.tables.columns import TIME, Column, quantity_columns
from shaftline.tables.frames_out import LABELS
from shaftline.tables.header import Certainty, Match, Vocabulary
from shaftline.tables.header_words import FILLERS, SIDES, header_words
from shaftline.tables.options import TableOptions
from shaftline.tables.unit_names import conversion, key
from shaftline.tables.word_rules import TELLING, is_part
from shaftline.text import name_key

DAY, PERIOD_START = "day", "period_start"
ALL_SHAFTS = "all"
"""In place of a shaft's name: the column holds the plant's total or mean, which its shafts share equally."""
DRAUGHT_ENDS = ("draught_fore_m", "draught_aft_m")
DISTANCES = {"distance_nm": "sog_knots", "log_distance_nm": "stw_knots"}
SIXTIETHS = {"period_min": PERIOD, "latitude_min": "latitude_deg", "longitude_min": "longitude_deg"}
"""Minutes in a column of their own, and the hours or degrees that they belong to."""
HEMISPHERES = {"latitude_side": "latitude_deg", "longitude_side": "longitude_deg"}
OF_RATING = {"engine_load_pct": "engine_power_kw", "engine_speed_pct": "engine_rpm"}
"""Shares of the engine's rating. They are read only where the user names them."""
MAIN, SUPPLY, RETURN = "main", "supply", "return"
FUEL_UNITS = {"kg_h": "kg/h", "t": "t", "l_h": "l/h", "l": "l"}

_FUEL_NAME = re.compile(
    rf"(?:({'|'.join((*CONSUMERS, SUPPLY, RETURN))})_)?(?:fuel_({'|'.join(FUEL_UNITS)})|burnt_kg)(?:\.(.+))?",
    re.IGNORECASE,
)
_GRADE_WORD = re.compile(
    r"(?:[vu]?ls|hs)(?:[hi]?fo|m?[gd]o)?|[hilm]fo|m?[gd]o|l[np]g|methanol|diesel|bio(?:fuel|diesel)?|hvo|fame"
)
_CONSUMER_WORDS = {
    "boiler": ("boiler",),  # First, as there are auxiliary boilers.
    "auxiliary": ("auxiliary", "generator"),
    "other": ("other",),
    SUPPLY: ("supply", "inlet"),
    RETURN: ("return", "outlet"),
    MAIN: ("main", "engine"),
}
_MODES = ("sea", "manoeuvring", "maneuvering", "harbour", "harbor")
"""A consumer's columns for these are added up. So is one for "port", which is also a side."""
_FUEL_WORDS = FILLERS.union(
    ("fuel", "consumption", "flow", "oil", "mass", "net", "volume", "total", "all", "steaming"),
    _MODES,
    *_CONSUMER_WORDS.values(),
)


class Meaning(NamedTuple):
    quantity: str
    shaft: str | None = None
    consumer: str | None = None
    """Set for fuel, and only for fuel."""
    grade: str | None = None

    @property
    def name(self) -> str:
        return ".".join(part for part in (self.shaft, self.quantity, self.grade) if part)

    @property
    def is_of_shaft(self) -> bool:
        is_fuel = self.consumer in (MAIN, SUPPLY, RETURN)
        return is_fuel or self.quantity in SHAFT_QUANTITIES or self.quantity in OF_RATING

    @property
    def is_amount(self) -> bool:
        """Whether it is a total for a period, and not a rate."""
        return self.quantity in DISTANCES or bool(self.consumer and not self.quantity.endswith("_h"))


def _fuel_quantity(consumer: str, measure: str) -> str:
    return f"fuel_{measure}" if consumer == MAIN else f"{consumer}_fuel_{measure}"


def _combined(column: Column) -> Literal["sum", "mean"] | None:
    if column.name in ADDITIVE:
        return "sum"
    return (
        "mean" if column.name in SHAFT_QUANTITIES or column.name.startswith(("draught", "rudder")) else None
    )


_COLUMNS = [
    replace(TIME, day_as=DAY),
    Column(PERIOD_START, "time"),
    Column(PERIOD, unit="h"),
    *(replace(column, combined=_combined(column)) for column in quantity_columns()),
    *(Column(name, unit="m", combined="mean") for name in DRAUGHT_ENDS),
    *(Column(name, unit="nmi") for name in DISTANCES),
    *(Column(name, unit="min" if whole == PERIOD else "") for name, whole in SIXTIETHS.items()),
    *(Column(name, unit="%") for name in OF_RATING),
    *(Column(name, "text") for name in ("shaft", *HEMISPHERES, *LABELS, "missing", "simulated")),
]


class ImportVocabulary(Vocabulary):
    """Reads one header at a time. `import_headers.ImportHeaders` then weighs them against each other."""

    def __init__(self, settings: Settings, options: TableOptions) -> None:
        self.shafts = [shaft.name for shaft in settings.shafts]
        self._fuel = settings.fuel
        self._meanings = {"fuel_kg_h": Meaning("fuel_kg_h", consumer=MAIN)}
        super().__init__(_COLUMNS, options.columns, options.saved_columns)

    def meaning(self, column: Column) -> Meaning:
        return self._meanings.get(column.name) or Meaning(column.name)

    def column_for(self, meaning: Meaning, unit: str = "") -> Column:
        """The unit of a fuel decides whether it is a mass or a volume, and a rate or an amount."""
        if meaning.consumer:
            stated = meaning.quantity.partition("fuel_")[2]
            measure = next((name for name, own in FUEL_UNITS.items() if conversion(unit, own)), stated)
            meaning = meaning._replace(quantity=_fuel_quantity(meaning.consumer, measure))
            column = Column(meaning.name, unit=FUEL_UNITS[measure], combined="sum")
        else:
            column = replace(self.columns[meaning.quantity], name=meaning.name)
        self._meanings[column.name] = meaning
        return column

    def column(self, name: str, unit: str) -> Column | None:
        for shaft in (None, *self.shafts, ALL_SHAFTS):
            prefix, _, rest = name.partition(".") if shaft else ("", "", name)
            if shaft and "." in shaft and name.startswith(f"{shaft}."):
                prefix, rest = shaft, name.removeprefix(f"{shaft}.")
            if name_key(prefix) != name_key(shaft or ""):
                continue
            if fuel := _FUEL_NAME.fullmatch(rest):
                consumer = (fuel[1] or MAIN).lower()
                quantity = _fuel_quantity(consumer, (fuel[2] or "t").lower())
                meaning = Meaning(quantity, shaft, consumer, fuel[3] and self._fuel.spelling(fuel[3]))
            elif rest.lower() in self.columns:
                meaning = Meaning(rest.lower(), shaft)
            else:
                continue
            if not shaft or meaning.is_of_shaft:
                return self.column_for(meaning._replace(shaft=shaft if len(self.shafts) > 1 else None), unit)
        return None

    def _readings(self, index: int, header: str, name: str, unit: str) -> Iterator[Match]:
        if name == header and "_" in header and (column := self.column(header, "")):
            own_unit = "kg" if "burnt_kg" in header else ""  # As an export names a report's amounts.
            yield Match(index, header, column, own_unit, Certainty.NAME, header_words(header))
        if key(unit) == "ps" and len(self.shafts) > 1 and not header.rstrip().endswith((")", "]")):
            return  # The port side, and not metric horsepower.
        for match in super()._readings(index, header, name, unit):
            if match.column.name != "fuel_kg_h" and match.certainty >= Certainty.SPELLING:
                yield match
        words, shaft, part = self._without_part(header_words(name))
        found = [m for m in self._by_words(index, header, words, unit) if m.column.name != "fuel_kg_h"]
        for match in (*found, *self._fuel_reading(index, header, words, unit)):
            meaning = self.meaning(match.column)
            if not part:
                yield match
            elif meaning.is_of_shaft and len(self.shafts) > 1:
                column = self.column_for(meaning._replace(shaft=shaft or self._by_position(part)))
                certainty = match.certainty if shaft else min(match.certainty, Certainty.LOOSE)
                yield replace(match, column=column, certainty=certainty, part="" if shaft else part)
            elif match.column.kind == "number":
                yield replace(match, part=part)

    def _without_part(self, words: Sequence[str]) -> tuple[list[str], str | None, str]:
        """Takes out a shaft's name, side or number. Returns the other words, the shaft, and that part."""
        for shaft in self.shafts if len(self.shafts) > 1 else ():
            telling = set(header_words(shaft)) - {"main", "engine", "shaft"} or set(header_words(shaft))
            if telling and telling <= set(words):
                return [word for word in words if word not in telling and not is_part(word)], shaft, shaft
        parts = [word for word in words if is_part(word)]
        return [word for word in words if word not in parts], None, " ".join(parts)

    def _by_position(self, part: str) -> str:
        """Shafts are taken to be listed from port to starboard, and numbered from 1."""
        first = part.split()[0]
        places = dict(zip(SIDES, (0, len(self.shafts) - 1, len(self.shafts) // 2), strict=True))
        return self.shafts[places[first] if first in places else (int(first) - 1) % len(self.shafts)]

    def _fuel_reading(self, index: int, header: str, words: list[str], unit: str) -> Iterator[Match]:
        words = _with_blends(words)
        configured = {key(grade): grade for grade in self._fuel.all_grades}
        of_grade = [word for word in words if _is_grade(word) or word in configured]
        rest = {word for word in words if word not in of_grade and word not in ("180", "380", "24")}
        if "diesel" in of_grade and "generator" in rest:
            of_grade.remove("diesel")
        consumer = next((name for name, own in _CONSUMER_WORDS.items() if rest.intersection(own)), None)
        has_fuel_unit = any(conversion(unit, own) for own in FUEL_UNITS.values())
        # "FOC/day" is in tonnes a day, as noon reports have it.
        if "day" in rest and not unit:
            rest, unit = rest - {"day", "per"}, "t/day"
        is_bare_grade = bool(of_grade) and not rest
        signs = [
            bool(of_grade),
            bool(consumer),
            "flow" in rest,
            has_fuel_unit,
            is_bare_grade,
            unit == "t/day",
        ]
        unknown = rest - _FUEL_WORDS
        if (rest.isdisjoint(("fuel", "consumption")) and (unknown or sum(signs) < 2)) or unknown & TELLING:
            return
        if ("oil" in rest and "fuel" not in rest and not of_grade) or (
            unknown and not consumer and not of_grade
        ):
            return
        joined = "".join(sorted(of_grade, key=lambda word: not word.endswith("s")))
        grade = configured.get(joined) or self._fuel.spelling(
            {"do": "MDO", "go": "MGO"}.get(joined, joined.upper())
        )
        meaning = Meaning(_fuel_quantity(consumer or MAIN, "kg_h"), None, consumer or MAIN, grade or None)
        certainty = Certainty.GUESS if unknown or (is_bare_grade and not unit) else Certainty.WORDS
        mode = next((word for word in words if word in _MODES), "")
        yield Match(index, header, self.column_for(meaning, unit), unit, certainty, tuple(words), mode)


def _is_grade(word: str) -> bool:
    return bool(_GRADE_WORD.fullmatch(word) or re.fullmatch(r"b\d{2,3}", word))


def _with_blends(words: list[str]) -> list[str]:
    """Joins the letter and the number of a biofuel blend, such as B30."""
    return re.sub(r"\bb (\d{2,3})\b", r"b\1", " ".join(words)).split()
