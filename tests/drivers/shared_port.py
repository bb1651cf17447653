"""Another program listens on the daemon's UDP port. Only for an empty network namespace."""

import fcntl
import socket
import struct

from tests.support import wait_for
from tests.support.instruments import device, repeating, running, sentence

SET_FLAGS, UP = 0x8914, 1
HEADING, BROADCAST = sentence("HEHDT,12.5,T"), "127.255.255.255"


def udp(host=None, port=0):
    end = socket.socket(type=socket.SOCK_DGRAM)
    end.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    end.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    end.settimeout(10)
    if host:
        end.bind((host, port))
    return end


def listening(host, port):
    return running(device(f"udp://{host}:{port}", protocol="nmea"))


def hears(heard, host, port):
    with repeating(lambda: sender.sendto(HEADING, (host, port))):
        return wait_for(lambda: heard.values("HDT.heading"), timeout=10)[0] == 12.5


assert not [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))], "a real network"
with udp() as sender:
    fcntl.ioctl(sender, SET_FLAGS, struct.pack("16sH22x", b"lo", UP))

    # The other program keeps its unicast, and broadcasts reach both.
    with udp("0.0.0.0", 10110) as other, listening("0.0.0.0", 10110) as heard:
        wait_for(lambda: "another program" in heard.health().detail, timeout=10)
        sender.sendto(HEADING, ("127.0.0.1", 10110))
        assert other.recv(99) == HEADING
        assert hears(heard, BROADCAST, 10110)
        assert other.recv(99) == HEADING

    # On this network, an address that ends in 255 is unicast.
    with udp("127.0.0.255", 10111), listening("127.0.0.255", 10111) as heard:
        wait_for(lambda: "another program" in heard.health().detail, timeout=10)

    with udp(BROADCAST, 10112), listening(BROADCAST, 10112) as heard:
        assert hears(heard, BROADCAST, 10112)

    # A program that takes only broadcasts leaves unicast free.
    with udp(BROADCAST, 10113), listening("0.0.0.0", 10113) as heard:
        assert hears(heard, "127.0.0.1", 10113)
print("shared")
