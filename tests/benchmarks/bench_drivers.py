"""NMEA decoding beside pynmea2, Modbus polling beside a pymodbus loop, and the cost of a fast stream."""

import multiprocessing
import random
import threading
import time
from contextlib import closing, contextmanager, suppress

import pynmea2
from pymodbus.client import ModbusTcpClient
from pymodbus.server import StartTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from shaftline_drivers.bus import Bus
from shaftline_drivers.links.connection import open_link
from shaftline_drivers.links.link import LinkError
from shaftline_drivers.modbus.master import ModbusMaster
from shaftline_drivers.nmea.decoder import NmeaDecoder
from shaftline_drivers.nmea.sentences import SENTENCES
from shaftline_drivers.protocols import decoder_for
from tests.benchmarks.harness import Figure, best_seconds
from tests.support import free_port, shared_data, wait_for
from tests.support.instruments import device, gsv2_frames, public_sentences

FIELDS, POLLS = 20, 200


def parse_with_pynmea2(lines):
    for line in lines:
        with suppress(pynmea2.ParseError):
            message = pynmea2.parse(line, check=True)
            for field in message.fields:
                getattr(message, field[1])


def decode(stream):
    decoder = NmeaDecoder()
    for start in range(0, len(stream), 4096):
        decoder.feed(0, stream[start : start + 4096])


def nmea_figure(work, logs):
    texts = [[line.decode() for line in log] for log in logs]
    streams = [b"\r\n".join(log) + b"\r\n" for log in logs]
    theirs, ours = best_seconds(
        lambda: list(map(parse_with_pynmea2, texts)),
        lambda: list(map(decode, streams)),
        clock=time.process_time,
    )
    count = sum(map(len, logs))
    detail = f"{count:,} sentences: {count / ours:,.0f} a second, and pynmea2 {count / theirs:,.0f}"
    return Figure(work, theirs / ours, "× pynmea2", at_least=2, detail=detail)


def nmea():
    logs = [public_sentences(path.name) for path in sorted(shared_data("nmea").iterdir())]
    logs = [[line for line in log if b"*" in line] for log in logs]
    yield nmea_figure("NMEA decoding of the public logs", logs)
    # pynmea2 also parses the sentences that are only checked and passed over here.
    used = [[line for line in log if line[3:6] in SENTENCES] for log in logs]
    yield nmea_figure("The same, only the sentences that both read", used)


def serve(port):
    values = SimData(0, values=[float(number) for number in range(FIELDS)], datatype=DataType.FLOAT32)
    StartTcpServer(SimDevice(1, [values]), address=("127.0.0.1", port))


@contextmanager
def pymodbus_server():
    port = free_port()
    server = multiprocessing.get_context("spawn").Process(target=serve, args=[port], daemon=True)
    server.start()
    try:
        yield port
    finally:
        server.terminate()
        server.join()


def modbus():
    fields = {f"f{n}": {"address": 2 * n, "type": "float32", "unit": "kg/h"} for n in range(FIELDS)}
    with pymodbus_server() as port:
        plc = device(f"tcp://127.0.0.1:{port}", protocol="modbus", fields=fields)

        def opened():
            with suppress(LinkError):
                return open_link(plc.address)

        with closing(wait_for(opened)) as link, ModbusTcpClient("127.0.0.1", port=port) as client:
            bus, master, decoder = Bus(link, threading.Event()), ModbusMaster("tcp"), decoder_for(plc)

            def ours():
                return [reading.value for reading in decoder.polled(0, master.poll(bus, plc))]

            def theirs():
                replies = (client.read_holding_registers(2 * n, count=2, device_id=1) for n in range(FIELDS))
                return [client.convert_from_registers(r.registers, client.DATATYPE.FLOAT32) for r in replies]

            assert ours() == theirs() == list(range(FIELDS))
            slow, fast = best_seconds(
                *(lambda poll=poll: [poll() for _ in range(POLLS)] for poll in (theirs, ours))
            )
    detail = (
        f"{POLLS / fast:,.0f} polls a second, and field by field {POLLS / slow:,.0f}, of one pymodbus server"
    )
    yield Figure("Modbus polling of a 20-field map", slow / fast, "× pymodbus", at_least=5, detail=detail)


def torque_stream():
    seconds, noise = 20, random.Random(1)
    pieces = [
        gsv2_frames(noise.randrange(9_000_000, 9_100_000) for _ in range(20)) for _ in range(50 * seconds)
    ]
    decoder = decoder_for(device(profile="me-gsv-2", range_mv_v=2))
    (spent,) = best_seconds(lambda: [decoder.feed(0, piece) for piece in pieces], clock=time.process_time)
    yield Figure("Decoding a 1 kHz torque stream", 100 * spent / seconds, "% of a core")


def measure():
    yield from nmea()
    yield from modbus()
    yield from torque_stream()
