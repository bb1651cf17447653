"""The requests that a text instrument is sent, and how its answers start."""

from collections.abc import Sequence
from typing import NamedTuple

from shaftline_drivers.device import Device
from shaftline_drivers.formats.text import TextField, addressed
from shaftline_drivers.text.checksums import as_sent, sealed

_COMMAND_MARKS = (b"#", b"$", b"%", b"@", b"~")
"""How the requests to addressed modules, such as an ADAM, begin."""


class Question(NamedTuple):
    request: bytes
    prefix: bytes
    """How its answer starts."""


def question_for(device: Device, request: str, prefix: str) -> Question:
    return Question(
        sealed(device.checksum, addressed(request, device.unit_id)),
        as_sent(device.checksum, addressed(prefix, device.unit_id)),
    )


def questions(device: Device) -> list[Question]:
    """What one poll asks, in order."""
    asked = [(device.setup.request, device.setup.prefix)] if device.setup else []
    asked += [
        (field.request or device.request or "", field.prefix)
        for field in device.fields_as(TextField).values()
    ]
    by_request = {question.request: question for question in (question_for(device, *pair) for pair in asked)}
    return list(by_request.values())


def is_request(line: bytes, asked: Sequence[Question]) -> bool:
    """Whether a line on the bus is one of these requests, or one like them for another channel or unit."""
    if any(each.prefix and line.startswith(each.prefix) for each in asked):
        return False
    requests = [each.request.strip() for each in asked]
    if line in requests:
        return True
    alike = [each.request for each in asked if each.prefix and each.request.startswith(_COMMAND_MARKS)]
    return line.startswith(_COMMAND_MARKS) and any(len(line) <= len(request) + 2 for request in alike)
