"""One connection to an MQTT broker. It never reconnects by itself, so no old message is sent again."""

import hashlib
import queue
import secrets
import ssl
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTv5, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from shaftline.errors import InputError
from shaftline.outputs.destination import Refusal, UnavailableError
from shaftline.settings.secrets import read_secret
from shaftline.settings.values_out import MqttOutput

KEEP_ALIVE_S = 20
"""The broker publishes the last will after one and a half times this."""
SILENCE_S, FAREWELL_S = 10, 1
REFUSED_FOR_GOOD = (0x90, 0x99)
"""Topic name invalid, and payload format invalid. Any other refusal may pass, as when rights are mended."""


class BrokerLink:
    def __init__(self, output: MqttOutput, ship: str, status_topic: str | None) -> None:
        """Connects. With no `status_topic` it leaves no trace, and does not displace the daemon."""
        self._url, self._status_topic = output.url, status_topic
        self._answers = queue.SimpleQueue[ReasonCode | None]()
        """The broker's word on the connection, and then on each message. None is the connection's end."""
        own = (
            hashlib.sha256(f"{ship}/{output.name}".encode()).hexdigest()
            if status_topic
            else secrets.token_hex()
        )
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            f"shaftline{own[:14]}",
            protocol=MQTTv5 if output.version == "5" else MQTTv311,
            reconnect_on_failure=False,
        )
        client.on_connect, client.on_publish, client.on_disconnect = (
            self._on_answer,
            self._on_answer,
            self._on_end,
        )
        try:
            self._connect(output)
        except BaseException:
            self._hang_up()
            raise

    @property
    def is_up(self) -> bool:
        return self._client.is_connected()

    def publish(
        self, messages: Sequence[tuple[str, bytes]], qos: int, retain: bool = False
    ) -> Refusal | None:
        """Returns once the broker has acknowledged each message; at QoS 0, once each is on its way."""
        for topic, body in messages:
            self._client.publish(topic, body, qos, retain)
        failures = [code for code in [self._answer() for _ in messages] if code.is_failure]
        if passing := [code for code in failures if code.value not in REFUSED_FOR_GOOD]:
            raise UnavailableError(f"{self._url} refuses the messages: {str(passing[0]).lower()}")
        return Refusal(str(failures[0]), dropped=len(failures)) if failures else None

    def close(self) -> None:
        if self._status_topic and self.is_up:
            # A broker drops the last will of a client that says goodbye.
            with suppress(RuntimeError, ValueError):
                self._client.publish(self._status_topic, b"offline", 1, True).wait_for_publish(FAREWELL_S)
        self._hang_up()

    def _connect(self, output: MqttOutput) -> None:
        client, address = self._client, urlsplit(output.url)
        if output.password_file:
            client.username_pw_set(output.username, read_secret(output.password_file))
        if is_tls := address.scheme == "mqtts":
            client.tls_set_context(_tls(output))
        if self._status_topic:
            client.will_set(self._status_topic, b"offline", 1, True)
        try:
            client.connect(address.hostname or "", address.port or (8883 if is_tls else 1883), KEEP_ALIVE_S)
        except ssl.SSLCertVerificationError as error:
            raise UnavailableError(
                f"{self._url}: its certificate is not trusted: {error.verify_message}"
            ) from None
        except (OSError, ValueError) as error:
            raise UnavailableError(f"{self._url}: {getattr(error, 'strerror', None) or error}") from None
        client.loop_start()
        if (answer := self._answer()).is_failure:
            raise UnavailableError(f"{self._url} refuses the connection: {str(answer).lower()}")
        if self._status_topic:
            self.publish([(self._status_topic, b"online")], 1, retain=True)

    def _answer(self) -> ReasonCode:
        try:
            answer = self._answers.get(timeout=SILENCE_S)
        except queue.Empty:
            raise UnavailableError(f"{self._url} did not answer within {SILENCE_S} s") from None
        if answer is None:
            raise UnavailableError(f"{self._url} hung up")
        return answer

    def _hang_up(self) -> None:
        self._client.disconnect()
        deadline = time.monotonic() + FAREWELL_S
        while (link := self._client.socket()) and time.monotonic() < deadline:
            time.sleep(0.02)
        if link:
            link.close()  # The broker takes nothing, not even the goodbye.
        self._client.loop_stop()

    def _on_answer(
        self, _client: Client, _data: Any, _about: Any, code: ReasonCode, _properties: Any
    ) -> None:
        self._answers.put(code)

    def _on_end(self, *_: Any) -> None:
        self._answers.put(None)


def _tls(output: MqttOutput) -> ssl.SSLContext:
    path = output.ca_file
    try:
        context = ssl.create_default_context(cafile=path)
        if path := output.certificate_file:
            context.load_cert_chain(path, output.key_file, password="")
    except OSError as error:
        raise InputError(f"{path}: cannot use this certificate: {error.strerror}") from None
    return context
