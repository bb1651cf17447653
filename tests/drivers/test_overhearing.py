"""`poll_hz = 0`: another master's exchanges are read, and nothing is sent."""

import random
import struct
import subprocess

import pytest

from shaftline_drivers.protocols import decoder_for
from tests.support import require, wait_for
from tests.support.instruments import (
    Peer,
    Slave,
    as_ascii,
    device,
    floats,
    repeating,
    running,
    with_crc,
    words,
)

RPM = {"address": 0, "type": "uint16", "unit": "rpm"}
TOTAL = {"address": 10, "type": "uint32", "unit": "kg"}


def listener(link="serial:/dev/null", fields=None, **keys):
    return device(link, protocol="modbus", poll_hz=0, fields=fields or {"rpm": RPM, "total": TOTAL}, **keys)


def ask(address, count=1, unit=1, function=3):
    return with_crc(struct.pack(">BBHH", unit, function, address, count))


def answer(*numbers, unit=1, function=3):
    return with_crc(struct.pack(f">BBB{len(numbers)}H", unit, function, 2 * len(numbers), *numbers))


def overheard(*frames, step_s=0.05, **keys):
    decoder = decoder_for(listener(**keys))
    readings = [each for at, frame in enumerate(frames) for each in decoder.feed(at * step_s, frame)]
    return [(each.field, each.reason or each.value) for each in readings]


def test_mbpolls_exchanges_are_read_from_a_tap_that_sends_nothing():
    slave = Slave({1: words(0, "0258") | floats(1, 12.5), 2: words(0, "00D7") | floats(1, 99)}, rtu=True)

    def bus(request):
        reply = slave(request)
        tap.send(request + reply)
        return reply

    fields = {"rpm": RPM, "flow": {"address": 1, "type": "float32", "unit": "kg/h"}}
    with Peer("pty") as tap, Peer("pty", bus) as wire, running(listener(tap.link, fields)) as heard:

        def poll():
            options = ["-m", "rtu", "-P", "none", "-a", "1,2", "-0", "-r", "0", "-c", "3", "-1"]
            subprocess.run([require("mbpoll"), *options, wire.path], check=True, capture_output=True)
            return len(heard.values("flow")) > 2

        wait_for(poll)
        assert heard.health().ok
    assert (set(heard.values("rpm")), set(heard.values("flow"))) == ({600}, {12.5})
    assert tap.received == b""


@pytest.mark.parametrize(("framing", "coded"), [("rtu", bytes), ("ascii", as_ascii)])
def test_a_serial_server_passes_the_bus_on(framing, coded):
    with (
        Peer("tcp") as tap,
        repeating(lambda: tap.send(coded(ask(0)) + coded(answer(600)))),
        running(listener(tap.link, framing=framing)) as heard,
    ):
        assert heard.fresh()["rpm"].value == 600
    assert tap.received == b""


@pytest.mark.parametrize(
    ("exchange", "advice"),
    [
        (ask(0, unit=2) + answer(600, unit=2), "check unit_id"),
        (ask(50) + answer(600), "reads none of the fields"),
        (ask(0), "both directions"),
        (b"\x55" * 200, "line settings"),
    ],
    ids=["unit", "address", "one direction", "baud rate"],
)
def test_health_says_why_nothing_is_read(exchange, advice):
    with Peer("pty") as tap, repeating(lambda: tap.send(exchange)), running(listener(tap.link)) as heard:
        heard.complaint(advice)


def test_listening_on_modbus_tcp_is_refused():
    with pytest.raises(ValueError, match="cannot be heard on Modbus TCP"):
        listener("tcp://127.0.0.1:9")


@pytest.mark.parametrize(
    "frames",
    [
        pytest.param([ask(77), ask(0), answer(215)], id="a late reply to the request before"),
        pytest.param([ask(0), ask(77)[:-1] + b"?", answer(215)], id="a damaged request between"),
        pytest.param([ask(0, function=4), answer(215, function=4)], id="the other table"),
        pytest.param([ask(0), answer(215, unit=2)], id="another unit's reply"),
        pytest.param([answer(215)], id="no request"),
        pytest.param([ask(0), with_crc(b"\1\x83\2"), answer(215)], id="after an exception"),
    ],
)
def test_a_reply_that_may_be_for_other_registers_gives_nothing(frames):
    assert overheard(*frames) == []


def test_doubt_ends_when_the_late_reply_has_come_or_can_come_no_more():
    sound = [ask(0), answer(600)]
    assert overheard(ask(77), ask(0), answer(215), answer(600), *sound) == [("rpm", 600)]
    assert overheard(ask(77), *sound, *sound, step_s=1) == [("rpm", 600)]


def test_a_unit_that_the_master_reads_in_another_request_is_applied():
    fields = {"total": {"address": 10, "type": "uint16", "unit_from": "unit"}}
    keys = {"fields": fields, "registers": {"unit": {"address": 40, "codes": {"1": "l", "2": "kg"}}}}
    assert overheard(*[ask(40), answer(2), ask(10), answer(7)] * 2, **keys) == [("total", 7)]
    without = overheard(*[ask(10), answer(7)] * 8, step_s=1, **keys)
    assert set(without) == {("total", "its registers do not come together")}


def test_a_reply_and_a_request_that_pass_for_each_other_are_told_apart():
    unit = next(unit for unit in range(1, 248) if 0 < answer(0, unit=unit)[5] <= 125)
    twin = answer(0, unit=unit) + b"\0"
    assert twin == ask(512, twin[5], unit)
    assert overheard(twin, ask(0, unit=unit), twin[:7], twin[7:], unit_id=unit) == []
    high = next(high for high in range(65536) if not answer(high, 0x100)[-1])
    reply = answer(high, 0x100)
    assert overheard(ask(10, 2), reply[:8], reply[8:]) == [("total", high << 16 | 0x100)]


@pytest.mark.parametrize("seed", range(10))
def test_a_noisy_bus_cut_anywhere_gives_most_values_and_no_wrong_one(seed):
    rng, decoder, found = random.Random(seed), decoder_for(listener()), []
    for stamp in range(300):
        frames = [
            *(ask(0), answer(600)),
            *(ask(77), answer(rng.randrange(601, 65536))),
            *(ask(0, 9, unit=2), answer(*(rng.randrange(65536) for _ in range(9)), unit=2)),
            *[with_crc(struct.pack(">BBHH", 1, 6, 0, 215))] * 2,
        ]
        stream = b""
        for frame in frames:
            luck, at = rng.random(), rng.randrange(len(frame))
            if luck < 0.01:
                frame = frame[:at] + bytes((frame[at] ^ 16,)) + frame[at + 1 :]
            stream += frame[:at] if luck > 0.995 else frame + b"\0" * (luck > 0.9)
        while stream:
            cut = rng.randint(1, 20)
            found += decoder.feed(stamp, stream[:cut])
            stream = stream[cut:]
    assert {each.value for each in found} == {600}
    assert len(found) > 250
