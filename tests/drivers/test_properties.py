"""Random, cut and re-chunked bytes: no exception, no growing buffer, and the next good frame is found."""

import math
import random
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline_drivers.bus import Bus
from shaftline_drivers.modbus.master import ModbusMaster
from shaftline_drivers.modbus.plan import needed
from shaftline_drivers.nmea.sentences import SENTENCES
from shaftline_drivers.protocols import decoder_for
from tests.support.instruments import device, gsv2_frames, sentence, with_crc
from tests.support.streams import STREAMS, assert_it_recovers, decode

CHUNKS = st.integers(1, 300)


def spoilt(frame):
    cut = st.tuples(st.integers(0, len(frame)), st.integers(0, len(frame))).map(
        lambda at: frame[at[0] : at[1]]
    )
    return st.lists(st.binary(max_size=40) | cut | st.just(frame), max_size=20).map(b"".join)


@pytest.mark.parametrize("kind", STREAMS)
@given(data=st.data(), chunk=CHUNKS)
def test_a_stream_recovers_from_anything(kind, data, chunk):
    assert_it_recovers(kind, data.draw(spoilt(STREAMS[kind][1])), chunk)


@pytest.mark.parametrize("kind", [kind for kind in STREAMS if "nmea" not in kind])
@given(data=st.data(), chunk=CHUNKS)
def test_how_the_bytes_arrive_changes_nothing(kind, data, chunk):
    stream = data.draw(spoilt(STREAMS[kind][1])) + STREAMS[kind][1] * 80
    assert decode(kind, stream, chunk)[0] == decode(kind, stream, len(stream))[0]


@pytest.mark.parametrize("kind", STREAMS)
@pytest.mark.parametrize("byte", [b"\0", b"$", b"9", b",", b"\xa5", b"\xaa"])
def test_an_endless_line_fills_no_buffer(kind, byte):
    assert_it_recovers(kind, byte * 30_000, 1000)


FIELD = st.sampled_from(
    ["", "A", "V", "N", "T", "R", "C", "P", "S", "E", "0", "1", "-", ".", "1e400", "9" * 40]
)


@given(st.sampled_from(sorted(SENTENCES)), st.lists(FIELD | st.text("0123456789.-", max_size=8), max_size=22))
def test_any_fields_under_a_valid_checksum_give_numbers_or_reasons(kind, fields):
    assert_it_recovers("nmea", sentence(",".join(["GP" + kind.decode(), *fields])), 50)


@given(st.integers(0, 10_000), st.integers(0, 99))
def test_a_byte_lost_from_an_amplifiers_stream_invents_no_value(seed, lost):
    dice = random.Random(seed)
    counts = [dice.randrange(0x8C0000, 0x8D0000) for _ in range(60)]
    stream = gsv2_frames(counts)
    readings, _ = decode("gsv-2", stream[: 100 + lost] + stream[101 + lost :], 16)
    assert len(readings) > 45
    assert all(0.19 < reading.value < 0.22 for reading in readings)


@pytest.mark.parametrize("profile", ["kral-bem500", "krohne-mfc400", "kral-bem100", "vaisala-hmp110"])
@given(data=st.data())
def test_any_modbus_reply_gives_numbers_or_reasons(profile, data):
    meter = device(profile=profile)
    replies = {
        span.key: data.draw(
            st.binary(max_size=3) | st.binary(min_size=(size := 2 + 2 * span.length), max_size=size)
        )
        for span in needed(meter)
    }
    readings = decoder_for(meter).polled(0, replies)
    assert len(readings) == len(meter.fields)
    assert all(each.reason if each.value is None else math.isfinite(each.value) for each in readings)


class Line:
    """A link that answers a request with these bytes, in pieces."""

    def __init__(self, answer, chunk):
        self._pieces, self._waiting = [answer[at : at + chunk] for at in range(0, len(answer), chunk)], []

    def write(self, data):
        self._waiting = list(self._pieces)

    def read(self, timeout_s):
        return self._waiting.pop(0) if self._waiting else b""


@given(st.binary(max_size=600), CHUNKS)
def test_an_rtu_reply_is_found_behind_noise(noise, chunk):
    field = {"address": 0, "type": "uint16", "unit": "1"}
    meter = device(protocol="modbus", framing="rtu", timeout_s=30, fields={"it": field})
    bus = Bus(Line(noise + with_crc(b"\x01\x03\x02\x12\x34"), chunk), threading.Event())
    assert decoder_for(meter).polled(0, ModbusMaster("rtu").poll(bus, meter))[0].value == 0x1234
