"""Who may reach the console and the API."""

import ipaddress
from typing import Self
from urllib.parse import urlsplit

from pydantic import model_validator

from shaftline.settings.base import FilePath, StrictModel


class Web(StrictModel):
    """The console and the HTTP API."""

    listen: str = "127.0.0.1:8750"
    """Address and port. Anything wider than loopback needs `token_file`."""
    token_file: FilePath | None = None
    """A file that holds the access token: 16 characters or more."""
    certificate_file: FilePath | None = None
    """A PEM certificate, to serve TLS."""
    key_file: FilePath | None = None
    """Its private key."""

    @model_validator(mode="after")
    def _safe(self) -> Self:
        try:
            address = urlsplit(f"//{self.listen}")
            whole = address.hostname and address.port and not address.path
        except ValueError:
            whole = False
        if not whole:
            raise ValueError(f'listen "{self.listen}" is not an address and port, such as "127.0.0.1:8750"')
        if not is_loopback(self.host) and not self.token_file:
            raise ValueError(f'listening on "{self.listen}" lets other machines in, so it needs a token_file')
        if bool(self.certificate_file) != bool(self.key_file):
            raise ValueError("TLS needs both certificate_file and key_file")
        return self

    @property
    def host(self) -> str:
        return urlsplit(f"//{self.listen}").hostname or ""

    @property
    def port(self) -> int:
        return urlsplit(f"//{self.listen}").port or 0

    @property
    def url(self) -> str:
        """Where a program on this machine finds the daemon."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        scheme = "https" if self.certificate_file else "http"
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{self.port}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
