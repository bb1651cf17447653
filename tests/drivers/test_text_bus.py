"""Polled text instruments meet the faults of a Modbus bus too. The stand-in is an ADAM-4017."""

import pytest

from shaftline_drivers.protocols import decoder_for
from tests.support import wait_for
from tests.support.instruments import Peer, device, repeating, running

ANSWERS = {b"$012\r": b"!01080600\r", b"#010\r": b">+01.000\r", b"#011\r": b">+02.000\r"}


def module(link, channels, **keys):
    fields = {f"channel_{number}": {"scale": 1, "unit": "1"} for number in channels}
    return device(link, profile="adam-4017-10v", fields=fields, **{"poll_hz": 50, "timeout_s": 0.1} | keys)


@pytest.mark.parametrize("theirs", [b"#015\r", b"#020\r"])
def test_the_reply_to_another_master_is_never_taken_and_that_master_is_named(theirs):
    asked = []

    def answer(request):
        asked.append(request)
        return ANSWERS.get(request, b"") if len(asked) % 8 else theirs + b">+09.000\r"

    with Peer("pty", answer) as peer, running(module(peer.link, [0])) as heard:
        wait_for(lambda: len(heard.values("channel_0")) > 10)
        assert set(heard.values("channel_0")) == {1}
        assert "another master" in heard.health().detail


def test_an_echo_is_no_second_master():
    with (
        Peer("pty", lambda request: request + ANSWERS[request]) as peer,
        running(module(peer.link, [0, 1], timeout_s=2)) as heard,
    ):
        assert [reading.value for reading in heard.fresh().values()] == [1, 2]
        assert heard.health().ok


def test_another_masters_exchanges_are_read_without_sending():
    exchanges = b"#015\r>+09.000\r" + b"".join(request + reply for request, reply in ANSWERS.items())
    with (
        Peer("pty") as peer,
        repeating(lambda: peer.send(exchanges)),
        running(module(peer.link, [0, 1], poll_hz=0)) as heard,
    ):
        wait_for(lambda: len(heard.values("channel_1")) > 5)
    assert (set(heard.values("channel_0")), set(heard.values("channel_1"))) == ({1}, {2})
    assert peer.received == b""


def test_an_overheard_reply_after_two_requests_is_dropped():
    decoder = decoder_for(module("tcp://127.0.0.1:9", [0], poll_hz=0))
    assert decoder.feed(0, b"#015\r#010\r>+09.000\r>+01.000\r") == []


@pytest.mark.parametrize("refusal", [b"", b"?01\r"])
@pytest.mark.parametrize("absent", [b"#010\r", b"#011\r"])
def test_silence_on_one_request_costs_only_that_field_which_is_named(absent, refusal):
    answers = ANSWERS | {absent: refusal}
    lost, kept = ("channel_0", "channel_1") if absent == b"#010\r" else ("channel_1", "channel_0")
    with Peer("tcp", answers.get) as peer, running(module(peer.link, [0, 1])) as heard:
        wait_for(lambda: len(heard.values(kept)) > 10)
        heard.complaint(f'field "{lost}": no reply')
        assert set(heard.values(lost)) == {None}
        answers |= ANSWERS
        wait_for(lambda: any(heard.values(lost)) and heard.health().ok)
    assert [set(heard.values(f"channel_{number}")) - {None} for number in (0, 1)] == [{1}, {2}]


@pytest.mark.parametrize(
    ("text", "value"), [("+1.25E+02", 125), ("-5e-3 kNm", -0.005), ("1.25E", None), ("1.25E+999", None)]
)
def test_a_power_of_ten_in_a_line_is_read(text, value):
    decoder = decoder_for(device(protocol="text", fields={"torque": {"label": "Q=", "unit": "kN·m"}}))
    assert [reading.value for reading in decoder.feed(0, f"Q= {text}\n".encode())] == [value]
