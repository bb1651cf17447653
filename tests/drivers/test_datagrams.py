"""Lines that a serial server cuts into datagrams, on real sockets."""

import socket
from contextlib import contextmanager

import pytest

from tests.support import free_port, wait_for
from tests.support.instruments import device, repeating, running, sentence

TEXT = {"protocol": "text", "fields": {"speed": {"label": "n=", "unit": "rpm"}}}
WAIVED = {"protocol": "nmea", "checksum": "optional"}


@contextmanager
def hearing(streams, size, keys):
    """Each stream has a sender of its own, and their datagrams alternate."""
    port = free_port(socket.SOCK_DGRAM)
    with socket.socket(type=socket.SOCK_DGRAM) as one, socket.socket(type=socket.SOCK_DGRAM) as other:

        def send():
            for at in range(0, max(map(len, streams)), size):
                for sender, stream in zip((one, other), streams, strict=False):
                    sender.sendto(stream[at : at + size], ("127.0.0.1", port))

        with repeating(send), running(device(f"udp://127.0.0.1:{port}", **keys)) as heard:
            yield heard


def values(heard, field):
    wait_for(lambda: len(heard.values(field)) > 10, timeout=15)
    return set(heard.values(field))


@pytest.mark.parametrize("size", [1, 9, 20])
@pytest.mark.parametrize("end", ["\r\n", ""])
def test_the_pieces_of_two_senders_are_joined_apart(size, end):
    streams = [sentence("HEHDT,123.5,T", end=end) * 2, sentence("TIROT,-12.25,A", end=end) * 2]
    with hearing(streams, size, {"protocol": "nmea"}) as heard:
        assert (values(heard, "HDT.heading"), values(heard, "ROT.rate_of_turn")) == ({123.5}, {-12.25})


@pytest.mark.parametrize(
    ("line", "size", "keys", "field"),
    [
        (b"$SDDPT,5.0,207.5\r\n", 13, WAIVED, "DPT.offset"),
        (b"Q= 25.3 n= 207.5\r\n", 13, TEXT, "speed"),
        (b"$SDDPT,5.0,207.5", 99, WAIVED, "DPT.offset"),
        (b"Q= 25.3 n= 207.5", 99, TEXT, "speed"),
    ],
    ids=["cut sentence", "cut text", "a sentence to a datagram", "a line to a datagram"],
)
def test_with_no_checksum_only_whole_lines_count(line, size, keys, field):
    with hearing([line], size, keys) as heard:
        assert values(heard, field) == {207.5}
