"""Where results are kept."""

from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from shaftline.settings.base import FilePath, Name, Number, StrictModel


class Storage(StrictModel):
    """The journal."""

    directory: FilePath = Path("data")
    """Relative to this file."""
    keep_days: Annotated[Number, Field(ge=1)] = 90
    """Days of frames to keep. Blocks, events, and trials with their frames are kept for ever."""
    max_size_mb: Annotated[Number, Field(ge=1)] | None = None
    """Above this size the oldest frames go early: even, with an alarm, those that a database lacks."""


def _server_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        well_formed = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        well_formed = False
    if "@" in url:
        raise ValueError("a password does not belong in the address; use username and password_file")
    if not well_formed or parts.query or parts.fragment or " " in url or not url.isprintable():
        raise ValueError('give the server\'s address, such as "http://127.0.0.1:8086"')
    return url.rstrip("/")


def _proxy_address(url: str) -> str:
    if "@" in url:
        raise ValueError("a password does not belong here; give such a proxy in http_proxy or https_proxy")
    return _server_address(url)


class Output(StrictModel):
    """The keys that every kind of output has."""

    kind: ClassVar[str]
    """The name of its table. The journal keeps each output's place under its kind and name."""

    name: Name
    """Its place in the journal is kept under this name. Under a new name it is sent everything again."""
    send: Literal["all", "summary", "live"] = "all"
    """`live` is only the latest frame, with no backlog."""
    max_kbit_s: Annotated[Number, Field(ge=1)] | None = None
    """The most of the link to use, on average."""
    interval_s: Annotated[Number, Field(ge=0.1, le=86_400)] = 1
    """The pause once all is sent. On a metered link, longer pauses save bytes."""


class Influx(Output):
    """A server that gets a copy of the journal. Give none, one or several."""

    kind = "influxdb"

    send: Literal["all", "summary"] = "all"
    """`summary` sends all but frames and the `health`, `advice`, `propeller` and `vibration` records."""
    url: Annotated[str, AfterValidator(_server_address)]
    """Such as `http://127.0.0.1:8086`."""
    api: Literal["v1", "v2"] = "v1"
    """`v1` writes to `database`, and `v2` to `bucket`."""
    database: Name = "shaftline"
    """For `v1`. It is created if it is missing and the user may do so."""
    username: Name | None = None
    """For `v1`, with `password_file`."""
    password_file: FilePath | None = None
    """A file that holds only the password."""
    org: Name | None = None
    """For `v2`: the organisation."""
    bucket: Name | None = None
    """For `v2`. It must exist."""
    token_file: FilePath | None = None
    """A file that holds only the API token."""
    ca_file: FilePath | None = None
    """Certificates to trust for `https`, in place of the system's."""
    proxy: Annotated[str, AfterValidator(_proxy_address)] | None = None
    """An HTTP proxy. By default `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy` decide, and may hold
    a login. They do not apply to a server on this PC, unless `no_proxy` is set and empty."""
    gzip: bool | None = None
    """Compress what is sent. By default it is, unless the server is on this PC."""

    @model_validator(mode="after")
    def _keys_that_belong_together(self) -> Self:
        if self.api == "v2" and not (self.org and self.bucket):
            raise ValueError('api = "v2" needs org and bucket')
        if self.api == "v1" and (self.org or self.bucket):
            raise ValueError('org and bucket belong to api = "v2"; with "v1", give database')
        if (self.username is None) != (self.password_file is None):
            raise ValueError("give username and password_file together")
        if self.username and self.token_file:
            raise ValueError("give either token_file, or username and password_file")
        return self
