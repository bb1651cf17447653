"""A file that another program keeps appending to."""

import os
import time

from shaftline_drivers.links.address import FileAddress
from shaftline_drivers.links.link import LinkError


class FileLink:
    """Starts at the file's end. Earlier lines can be read with `replay`."""

    def __init__(self, address: FileAddress) -> None:
        self._path = address.path
        self.began_anew = False
        """The last read found the file rotated or emptied, so a line that was cut will never be ended."""
        if not os.path.isfile(self._path):  # noqa: PTH113, since Path.is_file can raise
            raise LinkError(f"there is no file {self._path}; check the path, and the program that writes it")
        try:
            self._file = self._path.open("rb", buffering=0)
            self._file.seek(0, os.SEEK_END)
        except OSError as error:
            raise self._unreadable(error) from None

    def _unreadable(self, error: OSError) -> LinkError:
        return LinkError(f"cannot read {self._path} ({error.strerror}); check the program that writes it")

    def read(self, timeout_s: float) -> bytes:
        self.began_anew = False
        try:
            if data := self._file.read(65536):
                return data
            status = self._path.stat()
            if status.st_size < self._file.tell() or not os.path.samestat(
                status, os.fstat(self._file.fileno())
            ):
                # Rotated or emptied, so all that it now holds is new.
                self._file.close()
                self._file, self.began_anew = self._path.open("rb", buffering=0), True
        except OSError as error:
            raise self._unreadable(error) from None
        time.sleep(min(timeout_s, 0.1))
        return b""

    def write(self, data: bytes) -> None:
        """A file is only read."""

    def close(self) -> None:
        self._file.close()
