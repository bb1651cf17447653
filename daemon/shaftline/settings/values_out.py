"""Values for the ship's other systems: a Modbus TCP server, and MQTT."""

from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from shaftline.settings.base import FilePath, Name, Number, Positive
from shaftline.settings.storage import Output

Interval = Annotated[Number, Field(ge=0.1, le=86_400)]


def _is_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return bool(parts.hostname and parts.port != 0 and url.isprintable()) and url.endswith(parts.netloc)
    except ValueError:
        return False


def _listening_address(text: str) -> str:
    if not (_is_address(f"//{text}") and urlsplit(f"//{text}").port):
        raise ValueError('give an address and port, such as "127.0.0.1:5020"')
    return text


def _broker_address(url: str) -> str:
    if "@" in url:
        raise ValueError("a password does not belong in the address; use username and password_file")
    if not (url.startswith(("mqtt://", "mqtts://")) and _is_address(url)):
        raise ValueError('give the broker\'s address, such as "mqtt://127.0.0.1:1883" or "mqtts://host"')
    return url


def _topic(text: str) -> str:
    if any(sign in text for sign in "+#") or text.startswith("$") or text.endswith("/"):
        raise ValueError('a topic has no "+" or "#", and neither starts with "$" nor ends with "/"')
    return text


class ModbusOutput(Output):
    """A read-only Modbus TCP server with the latest frame. See [Values out](values-out.md) for its map."""

    kind = "modbus_server"

    name: Name = "modbus"
    """Names it in the health."""
    send: Literal["live"] = "live"
    """It serves only the latest frame."""
    interval_s: Interval = 0.2
    """How often it looks for a new frame."""
    listen: Annotated[str, AfterValidator(_listening_address)] = "127.0.0.1:5020"
    """Address and port. Modbus has no passwords: whoever reaches the address can read."""
    word_order: Literal["ABCD", "CDAB"] = "ABCD"
    """Of values that take two registers. `ABCD` has the high word first."""
    stale_s: Positive = 3
    """With no new frame for this long, every value is missing."""


class MqttOutput(Output):
    """An MQTT broker that gets the values as JSON. See [Values out](values-out.md) for the topics."""

    kind = "mqtt"

    send: Literal["live", "all", "summary"] = "live"
    """`live` sends only the latest frame. The others send a copy of the journal, as to InfluxDB."""
    interval_s: Interval = 0.2
    """The least time between two live frames, or the pause once a copy is up to date."""
    url: Annotated[str, AfterValidator(_broker_address)] = "mqtt://127.0.0.1:1883"
    """`mqtts://` is TLS, by default on port 8883."""
    topic: Annotated[Name, AfterValidator(_topic)] | None = None
    """What all its topics start with. By default `shaftline/SHIP`."""
    version: Literal["5", "3.1.1"] = "5"
    """With `3.1.1`, a broker cannot say that it refused a message."""
    username: Name | None = None
    """With `password_file`."""
    password_file: FilePath | None = None
    """A file that holds only the password."""
    ca_file: FilePath | None = None
    """Certificates to trust, in place of the system's."""
    certificate_file: FilePath | None = None
    """A PEM certificate with which the ship proves herself."""
    key_file: FilePath | None = None
    """Its private key."""

    @model_validator(mode="after")
    def _keys_that_belong_together(self) -> Self:
        for first, second in (("username", "password_file"), ("certificate_file", "key_file")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise ValueError(f"give {first} and {second} together")
        if (self.ca_file or self.certificate_file) and not self.url.startswith("mqtts:"):
            raise ValueError('certificates need a url that starts with "mqtts://"')
        return self
