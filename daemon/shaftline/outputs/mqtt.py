"""MQTT as a destination. A line is the end of a topic, a space, and a JSON message."""

import json
import math
import re
from collections.abc import Sequence

from shaftline.acquisition.frame_view import LiveFrame
from shaftline.errors import ShaftlineError
from shaftline.outputs.destination import Refusal, UnavailableError
from shaftline.outputs.mqtt_link import BrokerLink
from shaftline.records import Health, Record
from shaftline.settings.root import Ship
from shaftline.settings.values_out import MqttOutput
from shaftline.storage.erasures import Erasure
from shaftline.storage.packing import Packed, unpack
from shaftline.storage.series import Series
from shaftline.times import iso


class MqttDestination:
    def __init__(self, output: MqttOutput, ship: Ship) -> None:
        self.sent_bytes = 0
        self._output, self._ship = output, ship
        self._topic = output.topic or f"shaftline/{_level(ship.name)}" + "/simulated" * ship.simulated
        self._link: BrokerLink | None = None

    def packed_lines(self, series: Series, rows: Sequence[Packed]) -> list[bytes]:
        topic = "live" if self._output.send == "live" else series
        views = (
            LiveFrame.of(frame, self._ship.name, simulated=self._ship.simulated) for frame in unpack(rows)
        )
        left_out = {"plant", "torque_text"} if series == "blocks" else {"torque_text"}
        return [f"{topic} {view.model_dump_json(exclude=left_out)}".encode() for view in views]

    def record_lines(self, records: Sequence[Record]) -> list[bytes]:
        return [f"records/{_level(record.measurement)} {self._json(record)}".encode() for record in records]

    def write(self, lines: list[bytes]) -> Refusal | None:
        if self._link and not self._link.is_up:
            self.close()
        self._link = link = self._link or BrokerLink(self._output, self._ship.name, self._status_topic())
        messages = [
            (f"{self._topic}/{end.decode()}", body) for end, body in (own.split(b" ", 1) for own in lines)
        ]
        self.sent_bytes += sum(len(topic) + len(body) for topic, body in messages) or 1
        try:
            # At QoS 0 a broker keeps nothing for a subscriber that is away, so no live value arrives late.
            return link.publish(messages, 0 if self._output.send == "live" else 1)
        except UnavailableError:
            self.close()
            raise

    def erase(self, erasure: Erasure) -> str:
        return "MQTT cannot take a message back"

    def check(self) -> Health:
        try:
            BrokerLink(self._output, self._ship.name, None).close()
        except ShaftlineError as error:
            return Health("output", self._output.name, False, str(error))
        return Health("output", self._output.name, True, f"the broker at {self._output.url} lets it in")

    def close(self) -> None:
        if self._link:
            self._link.close()
            self._link = None

    def _status_topic(self) -> str:
        return f"{self._topic}/status/{_level(self._output.name)}"

    def _json(self, record: Record) -> str:
        fields = {
            name: own for name, own in record.fields.items() if isinstance(own, str) or math.isfinite(own)
        }
        about = {"ship": self._ship.name, "simulated": self._ship.simulated, "time": iso(record.time)}
        return json.dumps(about | {"tags": dict(record.tags), "fields": fields}, separators=(",", ":"))


def _level(name: str) -> str:
    """One level of a topic, without the signs that have a meaning there."""
    return re.sub(r"[\s/+#]+", "-", name)
