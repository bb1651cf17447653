"""Powers of ten in a register, BCD, and Modbus ASCII."""

import time

import pytest

from shaftline_drivers.modbus.plan import RegisterSpan
from shaftline_drivers.probing.registers import matches
from shaftline_drivers.protocols import decoder_for
from tests.support import wait_for
from tests.support.instruments import AsciiSlave, Peer, device, floats, running

FLOW = {"address": 0, "type": "float32", "unit": "kg/h"}


def polled(decoder, data, stamp=0):
    data = bytes.fromhex(data)
    return decoder.polled(stamp, {RegisterSpan(3, 0, len(data) // 2).key: bytes((3, len(data))) + data})[0]


def decoder_of(field, **keys):
    return decoder_for(device(protocol="modbus", fields={"it": {"address": 0, "unit": "l"} | field}, **keys))


@pytest.mark.parametrize(("power", "value"), [("0001", 600), ("0000", 60), ("FFFE", 0.6), ("8000", None)])
def test_a_signed_register_gives_the_power_of_ten(power, value):
    registers = {"power": {"address": 1, "type": "int16"}}
    decoder = decoder_of({"type": "uint16", "exponent_from": "power"}, registers=registers)
    assert polled(decoder, "003C" + power).value == pytest.approx(value)


def test_a_count_of_decimals_may_be_negative():
    registers = {"power": {"address": 1, "codes": {"65535": 1, "0": 0, "1": -1}}}
    decoder = decoder_of({"type": "uint16", "decimals_from": "power"}, registers=registers)
    assert polled(decoder, "003C 0001").value == 600


@pytest.mark.parametrize("key", ["decimals_from", "exponent_from"])
def test_a_code_for_an_absurd_power_is_refused(key):
    with pytest.raises(ValueError, match="up to 12"):
        decoder_of(
            {"type": "uint16", key: "power"}, registers={"power": {"address": 1, "codes": {"0": -400}}}
        )


@pytest.mark.parametrize(
    ("kind", "order", "data", "value"),
    [
        ("bcd16", "ABCD", "0830", 830),
        ("bcd32", "ABCD", "1234 5678", 12345678),
        ("bcd32", "CDAB", "5678 1234", 12345678),
        ("bcd64", "DCBA", "7856 3412 9900 0000", 9912345678),
        ("bcd16", "ABCD", "1E03", None),
        ("bcd16", "ABCD", "FFFF", None),
    ],
)
def test_bcd_is_read_and_a_digit_over_9_is_no_number(kind, order, data, value):
    assert polled(decoder_of({"type": kind, "order": order}), data).value == value


def test_a_bcd_total_wraps_after_its_last_decimal_digit():
    decoder = decoder_of({"type": "bcd16", "counter": True})
    rates = [polled(decoder, f"{(9900 + 5 * at) % 10000:04}", at).value for at in range(40)]
    assert rates[15:] == pytest.approx([5 * 3600] * 25)


def test_the_probe_finds_bcd():
    assert matches({("holding", 7): bytes.fromhex("0830")}, 830, 1, 1)[0].type == "bcd16"


@pytest.mark.parametrize("kind", ["pty", "tcp"])
@pytest.mark.parametrize("adapter", ["plain", "echoes", "echoes unannounced"])
def test_modbus_ascii_is_asked_and_read(kind, adapter):
    """The LRCs by hand: 0x100 - (0x11 + 3 + 0x6B + 3) is 0x7E, and 0x100 - 0xAB is 0x55."""
    reply = b":110306022B0000006455\r\n"
    fields = {name: {"address": 107 + at, "type": "uint16", "unit": "1"} for at, name in enumerate("abc")}
    keys = {"protocol": "modbus", "framing": "ascii", "unit_id": 17, "poll_hz": 50, "fields": fields}
    with (
        Peer(kind, lambda data: reply if adapter == "plain" else data + reply) as peer,
        running(device(peer.link, echo=adapter == "echoes", **keys)) as heard,
    ):
        assert [reading.value for reading in heard.fresh().values()] == [555, 0, 100]
    assert peer.received.startswith(b":1103006B00037E\r\n")


@pytest.mark.parametrize("fault", ["late", "a wrong digit"])
def test_a_late_or_damaged_ascii_reply_gives_no_wrong_value(fault):
    slave = AsciiSlave({1: floats(0, 1) | floats(10, 2)})

    def answer(data):
        reply = slave(data)
        if len(slave.requests) == 3:
            time.sleep(0.25 * (fault == "late"))
            return reply if fault == "late" else reply.replace(b"3F8", b"3F9")
        return reply

    keys = {"framing": "ascii", "timeout_s": 0.1, "fields": {"one": FLOW, "two": FLOW | {"address": 10}}}
    with (
        Peer("pty", answer) as peer,
        running(device(peer.link, protocol="modbus", poll_hz=50, **keys)) as heard,
    ):
        wait_for(lambda: len(heard.values("two")) > 10)
        assert heard.health().counts["no reply"]
    assert (set(heard.values("one")), set(heard.values("two"))) == ({1}, {2})
