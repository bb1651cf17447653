"""Serial ports."""

import contextlib
import errno
import os
import sys
import time
from pathlib import Path

import serial

from shaftline_drivers.links.address import SerialAddress
from shaftline_drivers.links.link import LinkError

# pyserial lets the refusal of a line setting through as it is.
if sys.platform == "win32":
    _FAILURES = (OSError, ValueError)
else:
    import termios

    _FAILURES = (OSError, ValueError, termios.error)

# Changing pyserial's timeout reconfigures the port, so longer waits are made of this one.
_SLICE_S = 0.05
_PTY_MAKERS = ("/dev/ptmx", "/dev/pts/ptmx")


class SerialLink:
    def __init__(self, address: SerialAddress) -> None:
        self._address = address
        # Many programs take no lock. Two readers would each get some of the bytes.
        if holder := _holder(address.port, readers_only=True):
            raise LinkError(_in_use(address.port, holder))
        try:
            self._port = serial.Serial(
                address.port,
                address.baud,
                address.bits,
                address.parity,
                address.stop,
                timeout=_SLICE_S,
                write_timeout=2,
                exclusive=True,
            )
        except _FAILURES as error:
            raise LinkError(_why_not_open(address, error)) from None

    def _lost(self) -> LinkError:
        return LinkError(
            f"{self._address.port} stopped working; check the adapter, and that no one else reads it"
        )

    def read(self, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        try:
            while not (waiting := self._port.in_waiting) and time.monotonic() < deadline:
                if first := self._port.read(1):
                    return first + self._port.read(self._port.in_waiting)
            return self._port.read(waiting)
        except _FAILURES:
            raise self._lost() from None

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except _FAILURES:
            raise self._lost() from None

    def close(self) -> None:
        with contextlib.suppress(*_FAILURES):
            self._port.close()


def _why_not_open(address: SerialAddress, error: Exception) -> str:
    port, code = address.port, getattr(error, "errno", None)
    # Windows gives no code, only the text of the error inside.
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return _in_use(port, _holder(port, readers_only=False) or "another program")
    if code in (errno.ENOENT, errno.ENXIO, errno.ENODEV) or "FileNotFoundError" in str(error):
        return f"there is no port {port}; plug the adapter in, or list the ports with `shaftline probe`"
    if code == errno.EACCES:
        return f"no permission to open {port}; add this user to the group dialout"
    return f"{port} cannot be set to {address.line} ({error}); check that it is a serial port that can"


def _in_use(port: str, holder: str) -> str:
    return f"{port} is in use by {holder}; stop that program, or give it another port"


def _holder(port: str, readers_only: bool) -> str | None:
    """The program that has a port open, where the system tells.

    `readers_only` leaves out this one, and one that makes the port, as socat does, and only keeps it open.
    """
    target = os.path.realpath(port)
    if not os.path.exists(target):  # noqa: PTH110, since Path.exists can raise
        return None
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            held = _open_files(process)
            makes_it = target.startswith("/dev/pts/") and not held.isdisjoint(_PTY_MAKERS)
            if target in held and not (readers_only and (makes_it or int(process.name) == os.getpid())):
                return f"{(process / 'comm').read_text().strip()} (process {process.name})"
    return None


def _open_files(process: Path) -> set[str]:
    files = set()
    for descriptor in (process / "fd").iterdir():
        with contextlib.suppress(OSError):
            files.add(str(descriptor.readlink()))
    return files
