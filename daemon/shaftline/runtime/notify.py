"""Tells systemd how the daemon is doing, as sd_notify(3) describes."""

import os
import socket
from collections.abc import Sequence
from contextlib import suppress

from shaftline.records import Health

_MAX_STATUS_CHARACTERS = 200


class Notifier:
    """No call waits or fails, and outside systemd none does anything."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        # A leading @ stands for Linux's abstract namespace.
        self._address = "\0" + address[1:] if address.startswith("@") else address

    def ready(self, status: str = "") -> None:
        self._send("READY=1", *([_status(status)] if status else []))

    def status(self, text: str) -> None:
        """The line that `systemctl status` shows."""
        self._send(_status(text))

    def watchdog(self) -> None:
        """For the frame loop: when these calls cease, systemd restarts the daemon."""
        self._send("WATCHDOG=1")

    def stopping(self) -> None:
        self._send("STOPPING=1", _status("Stopped"))

    def _send(self, *assignments: str) -> None:
        if not self._address:
            return
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.setblocking(False)
            sender.sendto("\n".join(assignments).encode(errors="replace"), self._address)


def status_line(parts: Sequence[Health], console_url: str) -> str:
    """Whether data is being recorded comes first, and then what else is failing."""
    failing = [part for part in parts if not part.ok]
    if journal := next((part for part in failing if part.kind == "journal"), None):
        return journal.detail[:1].upper() + journal.detail[1:]
    instruments = [part for part in parts if part.kind == "instrument"]
    deaf = instruments and not any(part.ok for part in instruments)
    state = "No instrument gives data" if deaf else "Recording"
    names = f"; failing: {', '.join(part.name for part in failing)}" if failing else ""
    return f"{state}{names}. Console at {console_url}"


def _status(text: str) -> str:
    # In the protocol, a line break would start another assignment.
    return "STATUS=" + " ".join(text.split())[:_MAX_STATUS_CHARACTERS]
