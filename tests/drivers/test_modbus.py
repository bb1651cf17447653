"""Register maps and the Modbus rows of faults.md, against stand-in units on real ptys and sockets."""

import socket
import struct
import threading
import time
from contextlib import contextmanager, suppress

import pytest

from shaftline_drivers.modbus import schedule
from tests.support import wait_for
from tests.support.instruments import Peer, Slave, device, floats, repeating, running, with_crc, words

FLOW = {"address": 0, "type": "float32", "unit": "kg/h"}


def unit(peer, fields, **keys):
    return device(peer.link, protocol="modbus", fields=fields, **{"poll_hz": 50} | keys)


@pytest.mark.parametrize(("kind", "rtu"), [("tcp", False), ("tcp", True), ("pty", True)])
def test_every_type_and_order_is_read_and_neighbours_share_one_request(kind, rtu):
    cases = [
        ("float32", "ABCD", "C2F6 E666", -123.45),
        ("float32", "CDAB", "E666 C2F6", -123.45),
        ("float32", "BADC", "F6C2 66E6", -123.45),
        ("float32", "DCBA", "66E6 F6C2", -123.45),
        ("int16", "ABCD", "FFFE", -2),
        ("uint16", "ABCD", "FFFE", 65534),
        ("int32", "CDAB", "FFFE FFFF", -2),
        ("uint32", "ABCD", "0001 609E", 90270),
        ("int64", "CDAB", "0000 0000 0001 0000", 2**32),
        ("uint64", "ABCD", "0000 0001 0000 0000", 2**32),
        ("float64", "ABCD", "4009 21FB 5444 2D18", 3.14159265),
    ]
    registers, fields = {}, {}
    for number, (type_name, order, data, _) in enumerate(cases):
        fields[f"f{number}"] = {"address": len(registers), "type": type_name, "order": order, "unit": "1"}
        registers |= words(len(registers), data)
    slave = Slave({1: registers}, rtu)
    with Peer(kind, slave) as peer, running(unit(peer, fields, framing="rtu" if rtu else "tcp")) as heard:
        values = [reading.value for reading in heard.fresh().values()]
    assert values == pytest.approx([value for *_, value in cases])
    assert set(slave.requests) == {(1, 3, 0, len(registers))}


def test_nan_a_sentinel_and_an_exception_are_each_missing_with_their_reason():
    fields = {
        "nan": FLOW,
        "sentinel": {"address": 2, "type": "int16", "invalid": [32767], "unit": "%"},
        "sound": {"address": 3, "type": "int16", "scale": 0.1, "offset": 1, "unit": "%"},
        "absent": {"address": 4, "type": "int16", "unit": "%"},
    }
    with (
        Peer("tcp", Slave({1: words(0, "7FC0 0000 7FFF 0064")}, rtu=False)) as peer,
        running(unit(peer, fields)) as heard,
    ):
        found = {name: reading.reason or reading.value for name, reading in heard.fresh().items()}
        assert "counts from 0" in heard.complaint('field "absent"').detail
    assert found == {
        "nan": "not a number",
        "sentinel": "the instrument's code for no value",
        "sound": 11,
        "absent": "Modbus exception: illegal address",
    }


@pytest.mark.parametrize(("kind", "rtu"), [("tcp", False), ("tcp", True), ("pty", True)])
@pytest.mark.parametrize("late_request", [3, 4])
def test_a_late_reply_is_never_filed_under_another_field(kind, rtu, late_request):
    slave = Slave({1: floats(0, 1) | floats(10, 2)}, rtu)

    def answer(data):
        before, reply = len(slave.requests), slave(data)
        time.sleep(0.25 * (before < late_request <= len(slave.requests)))
        return reply

    fields = {"one": FLOW, "two": FLOW | {"address": 10}}
    with (
        Peer(kind, answer) as peer,
        running(unit(peer, fields, timeout_s=0.1, framing="rtu" if rtu else "tcp")) as heard,
    ):
        wait_for(lambda: len(heard.values("two")) > 10)
        assert heard.health().counts["no reply"]
    assert (set(heard.values("one")), set(heard.values("two"))) == ({1}, {2})


def test_a_dead_unit_backs_off_while_its_neighbour_goes_on_and_is_read_when_it_returns():
    slave = Slave({1: floats(0, 1)}, rtu=True)
    with Peer("pty", slave) as peer:
        units = [unit(peer, {"flow": FLOW}, name=f"u{at}", unit_id=at, timeout_s=0.1) for at in (1, 2)]
        with running(*units) as heard:
            heard.complaint("unit 2 does not reply", "u2")
            wait_for(lambda: len(heard.values("flow", "u1")) > 60)
            assert sum(request[0] == 2 for request in slave.requests) < 15
            slave.units[2] = floats(0, 2)
            assert wait_for(lambda: heard.values("flow", "u2"))[0] == 2
    assert set(heard.values("flow", "u1")) == {1}


def test_a_unit_that_needs_a_pause_gets_it():
    slave, gaps, answered_at = Slave({1: floats(0, 1) | floats(10, 2)}, rtu=True), [], [0]

    def answer(data):
        gaps.append(time.monotonic() - answered_at[0])
        answered_at[0] = time.monotonic()
        return slave(data)

    fields = {"one": FLOW, "two": FLOW | {"address": 10}}
    with Peer("pty", answer) as peer, running(unit(peer, fields, pause_s=0.05)) as heard:
        wait_for(lambda: len(heard.values("two")) > 3)
        assert min(gaps) >= 0.05


@pytest.mark.parametrize("announced", [True, False])
def test_an_adapters_echo_is_not_a_reply(announced):
    slave = Slave({1: floats(0, 7)}, rtu=True)
    with (
        Peer("pty", lambda data: data + slave(data)) as peer,
        running(unit(peer, {"flow": FLOW}, echo=announced)) as heard,
    ):
        assert heard.fresh()["flow"].value == 7


def test_a_reply_with_a_wrong_crc_gives_nothing():
    slave = Slave({1: floats(0, 7)}, rtu=True)
    with (
        Peer("pty", lambda data: slave(data)[:-1] + b"\0") as peer,
        running(unit(peer, {"flow": FLOW}, timeout_s=0.1)) as heard,
    ):
        heard.complaint("no valid reply, though bytes arrive")
    assert not heard.batches


def test_the_wrong_framing_is_named():
    with (
        Peer("tcp", lambda data: struct.pack(">BB20x", 1, 3) + b"\xff") as peer,
        running(unit(peer, {"flow": FLOW})) as heard,
    ):
        heard.complaint('framing = "rtu"')


TWO = {"one": FLOW, "two": FLOW | {"address": 10}}


@contextmanager
def serving(converse):
    """A TCP server that gives each connection to `converse`, and then hangs up. Yields its link."""

    def serve():
        with suppress(OSError):
            while True:
                with server.accept()[0] as connection, suppress(ConnectionError):
                    converse(connection)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}"
        server.shutdown(socket.SHUT_RDWR)


def reads_both(link, **keys):
    with running(device(link, protocol="modbus", fields=TWO, poll_hz=50, **keys)) as heard:
        wait_for(lambda: len(heard.values("two")) > 20, timeout=15)
    assert (set(heard.values("one")), set(heard.values("two"))) == ({1}, {2})


def test_the_pause_is_kept_before_the_first_request_too():
    slave, waits = Slave({1: floats(0, 1)}, rtu=False), []
    began = time.monotonic()

    def answer(data):
        waits.append(time.monotonic() - began)
        return slave(data)

    with Peer("tcp", answer) as peer, running(unit(peer, {"flow": FLOW}, pause_s=0.5)):
        assert wait_for(lambda: waits)[0] >= 0.5


@pytest.mark.parametrize("framing", ["tcp", "rtu"])
def test_a_server_that_hangs_up_after_each_reply_is_read(framing):
    slave = Slave({1: floats(0, 1) | floats(10, 2)}, framing == "rtu")
    with serving(lambda connection: connection.sendall(slave(connection.recv(99)))) as link:
        reads_both(link, framing=framing)


def test_a_server_that_hangs_up_without_a_reply_is_named():
    with (
        serving(lambda connection: None) as link,
        running(device(link, protocol="modbus", fields=TWO)) as heard,
    ):
        heard.complaint("dropped the connection")


@pytest.mark.parametrize("ours_is", ["lost", "answered after theirs", "answered before theirs"])
def test_the_reply_to_another_master_is_never_taken_and_that_master_is_named(ours_is):
    slave = Slave({1: words(0, "0258")}, rtu=True)
    request, reply = with_crc(bytes.fromhex("0103004D0001")), with_crc(bytes.fromhex("01030200D7"))

    def answer(data):
        ours = slave(data)
        if len(slave.requests) % 4:
            return ours
        return request + {"lost": reply, "answered after theirs": reply + ours}.get(ours_is, ours + reply)

    fields = {"rpm": {"address": 0, "type": "uint16", "unit": "rpm"}}
    with Peer("pty", answer) as peer, running(unit(peer, fields, timeout_s=0.1)) as heard:
        wait_for(lambda: len(heard.values("rpm")) > 10)
        assert set(heard.values("rpm")) == {600}
        assert "another master" in heard.health().detail


def test_a_reply_whose_first_8_bytes_look_like_a_request_is_no_second_master():
    data = next(
        data for high in range(65536) if not with_crc(b"\1\3\4" + (data := high.to_bytes(2) + b"\1\0"))[-1]
    )
    slave = Slave({1: words(0, data)}, rtu=True)

    def answer(request):
        reply = slave(request)
        peer.send(reply[:8])
        time.sleep(0.02)
        return reply[8:]

    fields = {"total": {"address": 0, "type": "uint32", "order": "ABCD", "unit": "kg"}}
    with Peer("pty", answer) as peer, running(unit(peer, fields)) as heard:
        assert heard.fresh()["total"].value == int.from_bytes(data)
        assert "another master" not in heard.health().detail


class Taciturn(Slave):
    """Says nothing where another unit would answer with an exception."""

    def __call__(self, data):
        reply = super().__call__(data)
        return b"" if reply and reply[1 if self.rtu else 7] & 0x80 else reply


@pytest.mark.parametrize(("kind", "absent"), [("tcp", 0), ("tcp", 4), ("tcp", 30), ("pty", 0), ("pty", 30)])
def test_silence_on_one_address_costs_only_that_field_which_is_named(kind, absent):
    slave = Taciturn({1: floats(2, 1) | floats(10, 2)}, rtu=kind == "pty")
    fields = {name: FLOW | {"address": at} for name, at in {"one": 2, "two": 10, "absent": absent}.items()}
    with Peer(kind, slave) as peer, running(unit(peer, fields, timeout_s=0.1)) as heard:
        wait_for(lambda: len(heard.values("two")) > 20)
        assert "counts from 0" in heard.complaint('field "absent": no reply').detail
    assert [set(heard.values(name)) for name in fields] == [{1}, {2}, {None}]


def test_a_unit_that_was_off_at_the_start_is_read_whole_and_in_one_request():
    slave = Slave({}, rtu=False)
    fields = {f"f{at}": FLOW | {"address": 2 * at} for at in range(3)}
    with Peer("tcp", slave) as peer, running(unit(peer, fields, timeout_s=0.1)) as heard:
        wait_for(lambda: len(slave.requests) > 4)
        slave.units[1] = floats(0, 1, 2, 3)
        wait_for(lambda: len(heard.values("f0")) > 5)
        assert [reading.value for reading in heard.fresh().values()] == [1, 2, 3]
        assert slave.requests[-1] == (1, 3, 0, 6)


def test_a_module_that_is_pulled_later_costs_only_its_own_field(monkeypatch):
    monkeypatch.setattr(schedule, "FALLEN_SILENT_S", 0.5)
    slave = Taciturn({1: floats(0, 1) | floats(10, 2)}, rtu=False)
    with Peer("tcp", slave) as peer, running(unit(peer, TWO, timeout_s=0.1)) as heard:
        heard.fresh()
        slave.units[1] = floats(10, 2)
        heard.complaint('field "one": no reply')
        assert [reading.value for reading in heard.fresh().values()] == [None, 2]


def test_a_server_that_hangs_up_after_two_replies_is_read():
    slave = Slave({1: floats(0, 1) | floats(10, 2) | floats(20, 3)}, rtu=False)
    fields = TWO | {"three": FLOW | {"address": 20}}
    with (
        serving(
            lambda connection: [connection.sendall(slave(connection.recv(99))) for _ in range(2)]
        ) as link,
        running(device(link, protocol="modbus", fields=fields, poll_hz=50)) as heard,
    ):
        assert [reading.value for reading in heard.fresh().values()] == [1, 2, 3]


@pytest.mark.parametrize("absent", [0, 30])
def test_a_hang_up_on_one_address_costs_only_that_field(absent):
    slave = Taciturn({1: floats(10, 2)}, rtu=False)

    def converse(connection):
        while reply := slave(connection.recv(99)):
            connection.sendall(reply)

    fields = {"absent": FLOW | {"address": absent}, "two": TWO["two"]}
    with (
        serving(converse) as link,
        running(device(link, protocol="modbus", fields=fields, poll_hz=50)) as heard,
    ):
        heard.complaint('field "absent": no reply')
        assert heard.fresh()["two"].value == 2


def test_another_units_reply_under_our_transaction_number_is_passed_over():
    slave = Slave({1: floats(0, 1), 2: floats(0, 9)}, rtu=False)
    with (
        Peer("tcp", lambda request: slave(request[:6] + b"\2" + request[7:]) + slave(request)) as peer,
        running(unit(peer, {"flow": FLOW})) as heard,
    ):
        assert heard.fresh()["flow"].value == 1


@pytest.mark.parametrize(("theirs", "is_read"), [("01030200D7", False), ("01030400D70000", True)])
def test_a_master_whose_requests_are_not_heard_is_known_by_its_replies(theirs, is_read):
    slave, fields = (
        Slave({1: words(0, "0258")}, rtu=True),
        {"rpm": {"address": 0, "type": "uint16", "unit": "rpm"}},
    )
    with (
        Peer("tcp", slave) as peer,
        repeating(lambda: peer.send(with_crc(bytes.fromhex(theirs))), 0.005),
        running(unit(peer, fields, framing="rtu")) as heard,
    ):
        heard.complaint("replies come unasked")
        asked = len(slave.requests)
        wait_for(lambda: len(slave.requests) > asked + 2)
        known = len(heard.values("rpm"))
        wait_for(lambda: len(slave.requests) > asked + 20)
    assert set(heard.values("rpm")[known:]) == ({600} if is_read else set())
