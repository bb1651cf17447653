"""A record as it is stored."""

import json
import math
from typing import NamedTuple

from shaftline.records import Record
from shaftline.storage.packing import milliseconds

PASSING_MEASUREMENTS = ("health", "advice", "propeller", "vibration")
"""Frequent records that retention deletes, and that `send = "summary"` leaves out."""


class RecordRow(NamedTuple):
    measurement: str
    time_ms: int
    tags: str
    fields: str

    @classmethod
    def of(cls, record: Record) -> "RecordRow":
        tags = {name: str(value) for name, value in sorted(record.tags.items())}
        fields = {
            name: value if isinstance(value, str | bool) else float(value)
            for name, value in record.fields.items()
            if isinstance(value, str) or (value is not None and math.isfinite(value))
        }
        return cls(record.measurement, milliseconds(record.time), to_json(tags), to_json(fields))


def to_json(body: object) -> str:
    return json.dumps(body, separators=(",", ":"))
