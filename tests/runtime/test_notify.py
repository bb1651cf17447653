import os
import socket

import pytest

from shaftline.runtime.notify import Notifier


@pytest.fixture(params=["path", "abstract"])
def systemd(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # A socket's path is limited to about 100 bytes.
    name = "notify" if request.param == "path" else f"@shaftline-test-{os.getpid()}"
    monkeypatch.setenv("NOTIFY_SOCKET", name)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(name.replace("@", "\0"))
        listener.settimeout(30)
        yield listener


def test_each_state_is_one_datagram(systemd):
    notifier = Notifier()
    notifier.ready("Measuring")
    notifier.watchdog()
    notifier.status("Lost fuel\nSTOPPING=1")
    notifier.stopping()
    assert [systemd.recv(999) for _ in range(4)] == [
        b"READY=1\nSTATUS=Measuring",
        b"WATCHDOG=1",
        b"STATUS=Lost fuel STOPPING=1",
        b"STOPPING=1\nSTATUS=Stopped",
    ]


def test_a_listener_that_is_stuck_or_gone_holds_nothing_up(systemd):
    notifier = Notifier()
    for _ in range(5000):  # Far more than the kernel queues.
        notifier.watchdog()
    assert systemd.recv(99) == b"WATCHDOG=1"
    systemd.close()
    notifier.watchdog()
