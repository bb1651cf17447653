"""NMEA lines to readings."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from shaftline_drivers.decoder import KEPT, LONGEST_LINE, LineDecoder
from shaftline_drivers.nmea.bulk import AlikeLines, ValueColumn, parse_alike
from shaftline_drivers.nmea.envelope import BINARY_HEADERS, CHECKSUMS, UNENDED, tags, xor
from shaftline_drivers.nmea.format import SentenceField
from shaftline_drivers.nmea.layout import Columns, plain
from shaftline_drivers.nmea.sentences import PADDING, SENTENCES, VALID
from shaftline_drivers.nmea.talkers import LATEST_KEPT, TalkerChoice
from shaftline_drivers.reading import Reading
from shaftline_drivers.scaling import Scaler

NO_CHECKSUM = "no checksum"
WRONG_CHECKSUM = "wrong checksum"
NOT_NMEA = "not an NMEA sentence"
NOT_USED = "sentence not used"

# Well above the standard's 82, and short enough that no run of digits overflows a float.
_LONGEST_SENTENCE = 300


class _OwnField(NamedTuple):
    start: list[bytes]
    field: SentenceField
    scaler: Scaler


class NmeaDecoder(LineDecoder):
    def __init__(
        self,
        fields: Mapping[str, SentenceField] | None = None,
        *,
        checksum_optional: bool = False,
        talkers: Mapping[str, str] | None = None,
        one_talker: bool = True,
        datagrams: bool = False,
    ) -> None:
        super().__init__(datagrams)
        self._checksum_optional = checksum_optional
        self._talkers = {kind.encode(): talker.encode() for kind, talker in (talkers or {}).items()}
        self._choice = TalkerChoice() if one_talker else None
        self._own: dict[bytes, list[_OwnField]] = {}
        self._rescaled: dict[str, list[Scaler]] = {}
        for name, field in (fields or {}).items():
            if field.sentence:
                start = field.sentence.encode().split(b",")
                self._own.setdefault(start[0], []).append(_OwnField(start, field, Scaler(name, field)))
            elif field.source:
                self._rescaled.setdefault(field.source, []).append(Scaler(name, field))
        counters = (field.source for field in (fields or {}).values() if field.counter)
        self._counted_kinds = {source[:3].encode() for source in counters if source}

    def feed(self, stamp: float, data: bytes) -> list[Reading]:
        if self._datagrams and data.startswith(BINARY_HEADERS):
            return self._skip("binary transfer")
        data, self._partial = self._partial + data, b""
        return super().feed(stamp, UNENDED.sub(rb"\g<0>\n", data))

    def lines(
        self, stamps: Sequence[float], lines: Sequence[bytes], wanted: Container[str] | None = None
    ) -> list[Sequence[Reading]]:
        groups = list(parse_alike(lines))
        alone = set(range(len(lines))).difference(*(group.places for group in groups))
        contested = _contested_kinds([lines[place] for place in alone], groups)
        decoded: list[Sequence[Reading]] = [()] * len(lines)
        for address, places, values in groups:
            if address[2:] in contested or not self._needs_no_order(address):
                alone.update(places)
                continue
            for place, readings in zip(places, self._by_line(values, wanted), strict=True):
                decoded[place] = readings
            alone.update(places[-LATEST_KEPT:])  # So that the choice of talker remembers them.
        self.counts[KEPT] += len(lines) - len(alone)
        for place in sorted(alone):
            decoded[place] = self.line(stamps[place], lines[place])
        return decoded

    def _needs_no_order(self, address: bytes) -> bool:
        """Whether each sound sentence with this address gives the same readings, whatever came before."""
        talker, kind = address[:2], address[2:]
        return (
            address not in self._own
            and kind not in self._own
            and kind not in self._counted_kinds
            and self._talkers.get(kind, talker) == talker
            and not (self._choice and self._choice.has_rival(talker, kind))
        )

    def _by_line(
        self, values: list[ValueColumn], wanted: Container[str] | None
    ) -> Iterator[Sequence[Reading]]:
        columns = [value.readings() for value in values if wanted is None or value.first.field in wanted]
        for value in values:
            columns += [value.scaled(scaler) for scaler in self._rescaled.get(value.first.field, ())]
        # A line with no reading at all would count as skipped.
        return zip(*columns or [values[0].readings()], strict=True)

    def line(self, stamp: float, line: bytes) -> list[Reading]:
        # From the last "$", so that a whole sentence survives a cut one before it.
        head, dollar, sentence = line.rpartition(b"$")
        if not dollar:
            return self._skip(NOT_USED if b"!AI" in line else NOT_NMEA)
        if len(sentence) > _LONGEST_SENTENCE or len(line) > LONGEST_LINE:
            return self._skip("line too long")
        body, star, stated = sentence.partition(b"*")
        if CHECKSUMS.get(stated[:2]) != xor(body):
            if not self._checksum_optional or (star and stated[:2] != b"00"):
                return self._skip(WRONG_CHECKSUM if star else NO_CHECKSUM)
            body = body.rstrip()
        columns = body.split(b",")
        talker = columns[0][:2]
        if head and b"\\" in head:
            if (found := tags(head)) is None:
                return self._skip("damaged TAG block")
            talker += found.get(b"s", b"")
        if (kind := columns[0][2:]) not in SENTENCES and not self._own:
            return self._skip(NOT_USED)
        return self._sentence(stamp, talker, kind, columns)

    def _sentence(self, stamp: float, talker: bytes, kind: bytes, columns: list[bytes]) -> list[Reading]:
        readings = self._own_readings(stamp, columns) if self._own else []
        # An address that starts with P is proprietary, whatever follows: PGRMC is no RMC.
        if (layout := SENTENCES.get(kind)) and talker[0] != 0x50:
            if self._talkers and self._talkers.get(kind, talker[:2]) not in (talker[:2], talker[2:]):
                return self._skip("another talker")
            if len(columns) <= layout.least:
                return self._skip("sentence cut short")
            columns += PADDING
            for value in layout.choose(columns) if layout.choose else layout.values:
                readings.append(value.read(columns))
        if not readings:
            return self._skip(NOT_USED)
        if self._choice and not (readings := self._choice.admitted(stamp, talker, kind, readings)):
            return self._skip("another talker")
        self.counts[KEPT] += 1
        if self._rescaled:
            return readings + [
                _scaled(scaler, stamp, reading)
                for reading in readings
                for scaler in self._rescaled.get(reading.field, ())
            ]
        return readings

    def _own_readings(self, stamp: float, columns: Columns) -> list[Reading]:
        readings = []
        for start, field, scaler in self._own.get(columns[0]) or self._own.get(columns[0][2:], []):
            if columns[1 : len(start)] != start[1:]:
                continue
            column = field.column or 0
            if len(columns) <= max(column, field.status or 0):
                readings.append(scaler.missing("sentence cut short"))
            else:
                raw = plain(scaler.name, "", column, (field.status or 0, VALID)).read(columns)
                readings.append(_scaled(scaler, stamp, raw))
        return readings


def _contested_kinds(other_lines: Sequence[bytes], groups: Sequence[AlikeLines]) -> set[bytes]:
    """The kinds of sentence that may have several talkers in these lines. A TAG block may name one."""
    talkers = {(group.address[2:], group.address[:2]) for group in groups}
    for line in other_lines:
        head, _, sentence = line.rpartition(b"$")
        talkers.add((sentence[2:5], b"tagged" if b"\\" in head else sentence[:2]))
    return {kind for kind, count in Counter(kind for kind, _ in talkers).items() if count > 1}


def _scaled(scaler: Scaler, stamp: float, raw: Reading) -> Reading:
    return scaler.missing(raw.reason or "") if raw.value is None else scaler.reading(stamp, raw.value)
