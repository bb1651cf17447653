"""The replies of one poll to readings."""

from functools import partial

from shaftline_drivers.decoder import KEPT, Decoder, Replies
from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import RegisterField
from shaftline_drivers.modbus.field_reader import FieldReader, UnreadableError
from shaftline_drivers.modbus.plan import RegisterSpan, needed
from shaftline_drivers.reading import Reading

_CHECK_ADDRESS = "check its table and address, which counts from 0; `shaftline probe` can find it"
_EXCEPTIONS = {
    1: ("illegal function", 'try the other table, "holding" or "input"'),
    2: ("illegal address", _CHECK_ADDRESS),
    3: ("illegal value", "lower max_registers, and check the field's type"),
    4: ("device failure", "look at the instrument's display"),
    6: ("device busy", "lower poll_hz, or set pause_s"),
}


def refusal(reply: bytes) -> tuple[str, str] | None:
    """The reason and remedy, if the reply is an exception."""
    if len(reply) != 2 or reply[0] < 0x80:
        return None
    name, remedy = _EXCEPTIONS.get(reply[1], ("request refused", "see the instrument's manual"))
    return f"Modbus exception: {name}", remedy


class ModbusDecoder(Decoder):
    """Units, decimals, byte order and health come from the same poll as the value, so none is ever stale."""

    def __init__(self, device: Device) -> None:
        super().__init__()
        self._spans = needed(device)
        self._readers = [FieldReader(device, *each) for each in device.fields_as(RegisterField).items()]
        self._requests: tuple[bytes, ...] = ()
        self._places: dict[RegisterSpan, tuple[bytes, int, int, int]] = {}

    def polled(self, stamp: float, replies: Replies) -> list[Reading]:
        if (requests := tuple(replies)) != self._requests:
            self._locate(requests)
        readings, source, problems = [], partial(self._data, replies), []
        for reader in self._readers:
            reading, problem = reader.read(stamp, source)
            readings.append(reading)
            problems.append(problem)
        self.problem = next(filter(None, problems), None)
        self.counts[KEPT] += 1
        return readings

    def _locate(self, requests: tuple[bytes, ...]) -> None:
        """Works out once in which reply, and where in it, each value lies."""
        self._requests, self._places = requests, {}
        for request in filter(None, map(RegisterSpan.from_key, requests)):
            for span in filter(request.holds, self._spans):
                start = 2 + 2 * (span.address - request.address)
                self._places[span] = (request.key, 2 + 2 * request.length, start, start + 2 * span.length)

    def _data(self, replies: Replies, span: RegisterSpan) -> bytes:
        if span not in self._places:
            raise UnreadableError("not read", "the poll did not cover its registers")
        request, length, start, end = self._places[span]
        if not (reply := replies[request]):
            raise UnreadableError("no reply for its address", _CHECK_ADDRESS)
        if len(reply) != length:
            raise UnreadableError(*refusal(reply) or ("reply of the wrong length", _CHECK_ADDRESS))
        return reply[start:end]
