"""Does what the daemon does, under the system calls (on standard input) and address families of its unit."""

import ctypes
import errno
import os
import socket
import sys
from pathlib import Path

ALLOW, REFUSE = 0x7FFF0000, 0x00050000 | errno.EPERM
EQUAL = 4


class Comparison(ctypes.Structure):
    _fields_ = [
        ("argument", ctypes.c_uint),
        ("test", ctypes.c_int),
        ("a", ctypes.c_uint64),
        ("b", ctypes.c_uint64),
    ]


def confine(calls, families):
    seccomp = ctypes.CDLL("libseccomp.so.2")
    seccomp.seccomp_init.restype = ctypes.c_void_p
    rules = ctypes.c_void_p(seccomp.seccomp_init(REFUSE))
    number = seccomp.seccomp_syscall_resolve_name
    for call in set(calls) - {"socket"}:
        seccomp.seccomp_rule_add_array(rules, ALLOW, number(call.encode()), 0, None)
    for family in families:
        first_argument = Comparison(0, EQUAL, getattr(socket, family), 0)
        seccomp.seccomp_rule_add_array(rules, ALLOW, number(b"socket"), 1, ctypes.byref(first_argument))
    assert seccomp.seccomp_load(rules) == 0


def main():
    confine(sys.stdin.read().split(), sys.argv[2:])
    import serial

    from shaftline.runtime.worker import run_in_worker
    from shaftline.storage.journal import Journal

    instrument, port = os.openpty()
    with serial.Serial(os.ttyname(port), 19200, timeout=30, exclusive=True) as line:
        os.write(instrument, b"serial")
        print(line.read(6).decode())

    group, here = "239.192.0.4", socket.inet_aton("127.0.0.1")
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.settimeout(30)
        udp.bind((group, 60004))
        udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(group) + here)
        udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, here)
        udp.sendto(b"multicast", (group, 60004))
        print(udp.recv(99).decode())

    with Journal.open(Path(sys.argv[1]), simulated=True, create=True) as journal:
        journal.document("test", "key", {"text": "journal"})
        print(journal.read_document("test", "key")["text"])
    print(run_in_worker(str, "worker"))
    try:
        os.chroot("/")
    except PermissionError:
        print("confined")


if __name__ == "__main__":
    main()
