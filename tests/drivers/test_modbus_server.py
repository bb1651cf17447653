"""`server = true`: a PLC, played by mbpoll where it can be, writes its values to the drivers."""

import random
import socket
import struct
import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest

from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.setup import Setup
from shaftline.settings.root import Settings
from shaftline_drivers.capture import Capture
from shaftline_drivers.links.tcp_server import MOST_CLIENTS
from shaftline_drivers.modbus.plan import RegisterSpan
from shaftline_drivers.protocols import decoder_for
from shaftline_drivers.recorded.capture_log import CaptureLog
from tests.support import free_port, require, wait_for
from tests.support.instruments import Peer, as_ascii, device, running, with_crc

FIELDS = {
    "rpm": {"address": 0, "type": "uint16", "scale": 0.1, "unit": "rpm"},
    "flow": {"address": 2, "type": "float32", "order": "CDAB", "unit": "kg/h"},
    "total": {"address": 4, "type": "uint32", "unit": "kg"},
}


def server(link="tcp://127.0.0.1:9", **keys):
    return device(link, protocol="modbus", server=True, **{"fields": FIELDS} | keys)


@contextmanager
def serving(capture=None, **keys):
    port = free_port()
    with running(server(f"tcp://127.0.0.1:{port}", **keys), capture=capture) as heard:
        wait_for(lambda: connects(port), interval=0.005)
        yield heard, port


def connects(port):
    with socket.socket() as trial:
        return not trial.connect_ex(("127.0.0.1", port))


def mbpoll(options, target, *values):
    command = [require("mbpoll"), "-0", "-1", *options.split(), target, *map(str, values)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.stdout + done.stderr


def write(address, *numbers):
    return struct.pack(f">BHHB{len(numbers)}H", 16, address, len(numbers), 2 * len(numbers), *numbers)


def framed(pdu, unit=1):
    return struct.pack(">HHHB", 7, 0, len(pdu) + 1, unit) + pdu


def exchange(port, data, source="127.0.0.1"):
    with socket.create_connection(("127.0.0.1", port), 10, (source, 0)) as plc:
        plc.sendall(data)
        try:
            return plc.recv(300)
        except ConnectionResetError:
            return b""


def written(decoder, stamp, address, data):
    return decoder.polled(stamp, {RegisterSpan(3, address, len(data) // 2).key: bytes((3, len(data))) + data})


def test_mbpoll_writes_over_tcp_and_reaches_only_the_fields(tmp_path):
    with serving(Capture(tmp_path, 1_000_000)) as (heard, port):
        assert "Written 1" in mbpoll(f"-p {port} -r 0", "127.0.0.1", 8305)
        assert "Written 1" in mbpoll(f"-p {port} -r 2 -t 4:float", "127.0.0.1", 212.5)
        assert "Written 3" in mbpoll(f"-p {port} -r 4 -a 255", "127.0.0.1", 1, 2, 999)
        assert "Illegal data address" in mbpoll(f"-p {port} -r 1", "127.0.0.1", 5)
        assert "Illegal function" in mbpoll(f"-p {port} -r 0 -t 0", "127.0.0.1", 1)
        assert "Illegal function" in mbpoll(f"-p {port} -r 0", "127.0.0.1")
        assert "Gateway path" in mbpoll(f"-p {port} -r 0 -a 9", "127.0.0.1", 5)
        assert heard.health().ok
    assert [heard.values(name) for name in FIELDS] == [[830.5], [212.5], [65538]]
    log = CaptureLog(sorted(tmp_path.iterdir()), [server()])
    assert [each[2] for _, batches in log.blocks() for each in batches] == [each[2] for each in heard.batches]


def test_mbpoll_writes_over_a_serial_line_where_other_units_get_no_answer():
    with (
        Peer("pty", lambda data: ours.send(data) or b"") as theirs,
        Peer("pty", lambda data: theirs.send(data) or b"") as ours,
        running(server(ours.link, unit_id=3)) as heard,
    ):
        wait_for(lambda: "Written 1" in mbpoll("-m rtu -P none -a 3 -r 2 -t 4:float", theirs.path, 212.5))
        assert "timed out" in mbpoll("-m rtu -P none -o 0.2 -a 4 -r 0", theirs.path, 5)
        assert "Written 1" in mbpoll("-m rtu -P none -a 3 -r 0", theirs.path, 8305)
    assert (heard.values("rpm"), set(heard.values("flow"))) == ([830.5], {212.5})


def test_mbpoll_writing_a_total_in_halves_across_a_carry_gives_no_torn_number():
    totals = [0x1FFFE, 0x1FFFF, 0x20000, 0x20001, 0x20002]
    with serving() as (heard, port):
        for total in totals:
            mbpoll(f"-p {port} -r 4", "127.0.0.1", total >> 16)
            mbpoll(f"-p {port} -r 5", "127.0.0.1", total & 0xFFFF)
    assert heard.values("total") == [0x1FFFE, 0x20000, 0x20001]


@pytest.mark.parametrize("order", ["ABCD", "CDAB"])
@pytest.mark.parametrize("habit", ["in turn", "at random", "only what changed"])
def test_halves_never_tear_though_the_value_moves_between_any_two_writes(order, habit):
    rng, found, held, sent = random.Random(1), [], set(), {}
    decoder, total = decoder_for(server(fields={"total": FIELDS["total"] | {"order": order}})), 0
    for step in range(4000):
        held.add(total := total + rng.randrange(4000))
        halves = [(total >> 16).to_bytes(2), (total & 0xFFFF).to_bytes(2)][:: 1 if order == "ABCD" else -1]
        half = rng.randrange(2) if habit == "at random" else step % 2
        if habit != "only what changed" or sent.get(half) != halves[half]:
            sent[half] = halves[half]
            found += [each.value for each in written(decoder, step / 10, 4 + half, halves[half])]
    assert set(found) - {None} <= held
    assert habit == "only what changed" or len(set(found)) > 800


def test_a_half_that_is_never_written_is_named():
    decoder = decoder_for(server())
    found = [each for second in range(15) for each in written(decoder, second, 5, b"\0\7")]
    assert {each.reason for each in found} == {"its registers do not come together"}
    assert "write register 4 too" in decoder.problem


def test_a_value_that_is_no_longer_written_goes_stale_while_its_neighbour_goes_on():
    plc = {"name": "plc", "link": "tcp://127.0.0.1:9", "protocol": "modbus", "server": True, "fields": FIELDS}
    engine = {"type": "diesel", "rated_power_kw": 3000, "rated_rpm": 750}
    shaft = {"engine": engine, "channels": {"engine_speed": "plc.rpm", "fuel_supply": "plc.flow"}}
    settings = Settings.model_validate({"ship": {"name": "Test"}, "device": [plc], "shaft": [shaft]})
    decoder, assembler = decoder_for(settings.devices[0]), Assembler(settings, Setup.of(settings))
    for second in range(20):
        data = struct.pack(">HHHH", 6000, 0, 0, 0x4348)
        assembler.feed("plc", second, written(decoder, second, 0, data if second < 10 else data[:2]))
        (section,) = assembler.frame(second + 0.5, 1e9 + second).shafts.values()
        assert second >= 10 or section.values["fuel_kg_h"] == 200
    assert (section.values["engine_rpm"], section.missing["fuel_kg_h"]) == (600, "stale")


@pytest.mark.parametrize(
    "pdu",
    [write(0, 1, 2)[:-1], write(0, 1) + b"\0\0", write(0), b"\x10", b"\6\0\0\1"],
    ids=["short", "long", "empty", "bare", "half a word"],
)
def test_a_request_whose_lengths_disagree_changes_nothing(pdu):
    with serving() as (heard, port):
        assert exchange(port, framed(pdu))[7:] == bytes((pdu[0] | 0x80, 3))
    assert not heard.batches


def test_requests_may_be_cut_or_joined_and_other_clients_do_no_harm():
    with serving() as (heard, port), ExitStack() as idle:
        assert exchange(port, b"GET / HTTP/1.1\r\n\r\n") == b""
        heard.complaint("check framing")
        for _ in range(MOST_CLIENTS + 2):
            idle.enter_context(socket.create_connection(("127.0.0.1", port))).sendall(b"\0\1\0")
        with socket.create_connection(("127.0.0.1", port)) as plc:
            data = framed(write(0, 10)) + framed(write(0, 20))
            plc.sendall(data[:9])
            time.sleep(0.05)
            plc.sendall(data[9:])
            assert plc.recv(24, socket.MSG_WAITALL) == framed(write(0, 10)[:5]) * 2
    assert heard.values("rpm") == [1, 2]


def test_only_the_listed_writers_may_connect():
    with serving(writers=["127.0.0.2"]) as (heard, port):
        assert exchange(port, framed(write(0, 10))) == b""
        heard.complaint("add its address to writers")
        assert exchange(port, framed(write(0, 20)), "127.0.0.2")
    assert heard.values("rpm") == [2]


def test_ascii_is_served():
    with serving(framing="ascii") as (heard, port):
        assert exchange(port, as_ascii(with_crc(b"\1" + write(0, 10)))) == b":011000000001EE\r\n"
    assert heard.values("rpm") == [1]


@pytest.mark.parametrize("announced", [True, False])
def test_an_adapters_echo_does_not_keep_a_value_alive(announced):
    with Peer("pty", lambda data: data) as line, running(server(line.link, echo=announced)) as heard:

        def written_once():
            line.send(with_crc(struct.pack(">BBHH", 1, 6, 0, 10)))
            time.sleep(0.5)
            return heard.batches

        wait_for(written_once)
    assert len(heard.batches) == (1 if announced else 3)


def test_a_port_in_use_is_named():
    with Peer("tcp") as other, running(server(other.link)) as heard:
        heard.complaint("another program listens")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"link": "tcp://plc:5020"}, "an IP address of this computer"),
        ({"link": "udp://127.0.0.1:5020"}, "tcp or serial"),
        ({"fields": {"rpm": FIELDS["rpm"] | {"table": "input"}}}, "only holding registers"),
        ({"writers": ["plc"]}, "IPv4 or IPv6 address"),
        ({"link": "serial:/dev/null", "writers": ["127.0.0.1"]}, "on a tcp link"),
    ],
)
def test_a_server_that_cannot_work_is_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        server(**keys)
