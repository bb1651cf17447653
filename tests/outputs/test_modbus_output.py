"""The Modbus server, read by mbpoll."""

import math
import re
import shutil
import socket
import struct
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

from shaftline.frame import Frame, Section
from shaftline.outputs.kinds import check_output, destination_for
from shaftline.outputs.register_map import OF_SHAFT, OF_SHIP
from shaftline.outputs.relay import Relay
from shaftline.settings.root import Ship
from shaftline.settings.values_out import ModbusOutput
from tests.support import ROOT, free_port, wait_for
from tests.support.daemons import DaemonProcess, berth, write_berthed_ship
from tests.support.journals import running

pytestmark = pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
SHIP = Ship(name="Twin")


def mbpoll(port, first, count, kind="4:float", *flags, write=()):
    amount = () if write else ("-c", count)
    command = [
        "mbpoll",
        "-1",
        "-0",
        "-o",
        5,
        "-p",
        port,
        "-r",
        first,
        *amount,
        "-t",
        kind,
        *flags,
        "127.0.0.1",
        *write,
    ]
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=60, check=False)
    return done.stderr.strip() or [float(own) for own in re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.M)]


class Source:
    """Makes a new frame whenever it is asked, until it is frozen."""

    def __init__(self):
        self.port_shaft, self.is_frozen, self.last = (
            {"torque_knm": 20.5, "shaft_power_kw": 700.0},
            False,
            None,
        )

    def __call__(self):
        if not self.is_frozen:
            starboard = Section({"shaft_rpm": 150.0, "torque_knm": 21.5, "shaft_power_kw": 800.0})
            shafts = {"port": Section(dict(self.port_shaft)), "starboard": starboard}
            self.last = Frame(1_780_000_000, Section({"stw_knots": 12.25}), shafts)
        return self.last


@contextmanager
def served(**keys):
    port, source = free_port(), Source()
    output = ModbusOutput(listen=f"127.0.0.1:{port}", **keys)
    with running(relay := Relay(output, destination_for(output, SHIP), source)):
        wait_for(lambda: relay.health().detail == "has the latest frame")
        yield port, source, output


@pytest.mark.parametrize(("order", "flags"), [("ABCD", ["-B"]), ("CDAB", [])])
def test_the_map(order, flags):
    with served(word_order=order, stale_s=60) as (port, *_):
        assert mbpoll(port, 1, 1, "4") == [1]
        assert mbpoll(port, 2, 1, "4:int", *flags) == [1_780_000_000]
        assert mbpoll(port, 102, 2, "3:float", *flags) == pytest.approx([12.25, math.nan], nan_ok=True)
        assert mbpoll(port, 202, 3, "4:float", *flags) == pytest.approx([math.nan, 21, 1500], nan_ok=True)
        assert mbpoll(port, 402, 3, "4:float", *flags) == [150, 21.5, 800]
        assert [mbpoll(port, at, 1, "4:int", *flags)[0] for at in (100, 300, 400, 500)] == [
            1,
            0b110,
            0b111,
            0,
        ]


def test_the_manual_has_every_register():
    page = (ROOT / "docs" / "values-out.md").read_text(encoding="utf-8")
    rows = [
        f"| {2 + 2 * bit} | {bit} | `{ship}` | `{shaft}` |"
        for bit, (ship, shaft) in enumerate(zip(OF_SHIP, OF_SHAFT, strict=True))
    ]
    assert "\n".join(rows) in page


def test_a_value_that_goes_missing_or_a_daemon_that_stops_leaves_no_old_value():
    with served(stale_s=1) as (port, source, _):
        del source.port_shaft["shaft_power_kw"]
        wait_for(lambda: mbpoll(port, 300, 1, "4:int", "-B") == [0b010])
        assert all(math.isnan(mbpoll(port, at, 1, "4:float", "-B")[0]) for at in (206, 306))
        source.is_frozen = True
        wait_for(lambda: mbpoll(port, 1, 1, "4") == [0])
        assert all(
            math.isnan(value) for at in (102, 202, 402) for value in mbpoll(port, at, 13, "4:float", "-B")
        )


def test_it_takes_no_write_and_no_address_beyond_its_map():
    with served(stale_s=60) as (port, *_):
        assert "Illegal function" in mbpoll(port, 102, 1, "4", write=[7])
        assert "Illegal function" in mbpoll(port, 102, 2, "4", write=[7, 8])
        assert "Illegal data address" in mbpoll(port, 999, 2, "4")
        assert mbpoll(port, 102, 1, "4:float", "-B") == [12.25]


def test_readers_that_are_dead_deaf_or_mistaken_keep_no_other_out():
    with served(stale_s=60) as (port, *_), ExitStack() as stack:
        readers = [stack.enter_context(socket.create_connection(("127.0.0.1", port), 20)) for _ in range(30)]
        readers[-1].sendall(b"GET / HTTP/1.1\r\n\r\n")
        readers[-2].sendall(struct.pack(">HHHBBHH", 1, 0, 6, 1, 3, 100, 125) * 3000)
        readers[-3].sendall(b"\0\1\0")
        assert readers[-1].recv(1) == b""
        assert mbpoll(port, 102, 1, "4:float", "-B") == [12.25]


def test_check_tells_our_server_from_another_program():
    with served() as (*_, output):
        assert check_output(output, SHIP).detail.startswith("a daemon serves")
    assert check_output(output, SHIP).ok
    with socket.create_server(("127.0.0.1", int(output.listen.split(":")[1]))):
        assert check_output(output, SHIP).detail.endswith("Address already in use")


def test_the_daemon_serves_what_it_measures(tmp_path):
    port = free_port()
    with berth() as ship:
        config = write_berthed_ship(
            ship, tmp_path, {"[storage]": f'[[modbus_server]]\nlisten="127.0.0.1:{port}"\n[storage]'}
        )
        with DaemonProcess(config) as daemon:
            wait_for(
                lambda: isinstance(found := mbpoll(port, 210, 1, "4:float", "-B"), list) and found[0] > 0
            )
            assert mbpoll(port, 210, 1, "4:float", "-B")[0] == pytest.approx(ship.helm.vessel.rpm, rel=0.02)
            assert mbpoll(port, 1, 1, "4") == [3]
            assert daemon.health("modbus")["ok"]
