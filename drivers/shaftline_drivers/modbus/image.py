"""Readings from registers that arrive in pieces of another's choosing: a PLC's writes, or its own reads."""

from collections.abc import Mapping
from functools import partial

from shaftline_drivers.decoder import KEPT, Decoder, Replies
from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import RegisterField
from shaftline_drivers.modbus.field_reader import FieldReader, UnreadableError
from shaftline_drivers.modbus.plan import RegisterSpan, needed_for
from shaftline_drivers.reading import Reading

OTHER_REGISTERS = "registers of no field"
INCOMPLETE = "its registers do not come together"

Place = tuple[int, int]
"""The function that reads a register's table, and its address."""
Words = Mapping[Place, bytes]


def places(span: RegisterSpan) -> list[Place]:
    return [(span.function, address) for address in range(span.address, span.end)]


def _bytes_of(words: Words, span: RegisterSpan) -> bytes:
    try:
        return b"".join(words[place] for place in places(span))
    except KeyError:
        raise UnreadableError(INCOMPLETE, "") from None


class _Assembly:
    """Puts one field together, so that it never joins words of two different moments.

    Neither timing nor sequence can show which pieces belong together: the sender may update the value
    between two of them. So the least significant word counts only if each other register that the field
    needs came in the same piece, or was the same both before and after it.
    """

    def __init__(self, device: Device, name: str, field: RegisterField) -> None:
        self._device, self._name, self._field = device, name, field
        self._reader = FieldReader(device, name, field)
        self._own = places(self._reader.span)
        self.needs = {place for span in needed_for(device, field) for place in places(span)}
        self.problem: str | None = None
        self._latest: dict[Place, tuple[float, bytes]] = {}
        self._held: Words = {}
        self._held_at = 0.0
        self._unconfirmed: set[Place] = set()
        self._waiting_since: float | None = None

    def forget(self) -> None:
        self._latest, self._held = {}, {}

    def add(self, stamp: float, piece: Words) -> Reading | None:
        patience_s = self._device.silence_s
        piece = {place: piece[place] for place in self.needs if place in piece}
        self._latest |= {place: (stamp, word) for place, word in piece.items()}
        recent = {place: word for place, (at, word) in self._latest.items() if stamp - at <= patience_s}
        if self._lowest_word(recent) in piece:
            self._held = recent if len(recent) == len(self.needs) else {}
            self._held_at, self._unconfirmed = stamp, set(self.needs)
        elif stamp - self._held_at > patience_s or not piece.items() <= self._held.items():
            self._held = {}
        self._unconfirmed -= piece.keys()
        if self._held and not self._unconfirmed:
            reading, self.problem = self._reader.read(stamp, partial(_bytes_of, self._held))
            self._held, self._waiting_since = {}, None
            return reading
        if piece.keys().isdisjoint(self._own):
            return None
        if self._waiting_since is None:
            self._waiting_since = stamp
        if stamp - self._waiting_since <= patience_s:
            return None
        self.problem = f'field "{self._name}": {INCOMPLETE}; {self._remedy(recent)}'
        return self._reader.missing(INCOMPLETE)

    def _lowest_word(self, words: Words) -> Place:
        try:
            order = self._reader.order(partial(_bytes_of, words), self._field)
        except UnreadableError:
            order = "ABCD"  # No value comes of it: reading the field fails in the same way.
        return self._own[0 if order in ("CDAB", "DCBA") else -1]

    def _remedy(self, recent: Words) -> str:
        verb = "write" if self._device.server else "read"
        if absent := sorted(self.needs - recent.keys()):
            return f"check its address and type, or have the master {verb} register {absent[0][1]} too"
        return f"have the master {verb} them in one request"


class ImageDecoder(Decoder):
    """A field gives a reading only when its own registers arrive, so one that is left out goes stale."""

    def __init__(self, device: Device) -> None:
        super().__init__()
        self._assemblies = [_Assembly(device, *each) for each in device.fields_as(RegisterField).items()]

    def polled(self, stamp: float, replies: Replies) -> list[Reading]:
        """A write is given as the read that would return the same registers."""
        readings = []
        for key, reply in replies.items():
            if (span := RegisterSpan.from_key(key)) and len(reply) == 2 + 2 * span.length:
                readings += self._store(stamp, span, reply[2:])
        return readings

    def reset(self) -> None:
        for assembly in self._assemblies:
            assembly.forget()

    def _store(self, stamp: float, span: RegisterSpan, data: bytes) -> list[Reading]:
        piece = {place: data[2 * at : 2 * at + 2] for at, place in enumerate(places(span))}
        touched = [each for each in self._assemblies if not each.needs.isdisjoint(piece)]
        readings = [reading for each in touched if (reading := each.add(stamp, piece))]
        self.problem = next(filter(None, (each.problem for each in self._assemblies)), None)
        self.counts[KEPT if touched else OTHER_REGISTERS] += 1
        return readings
