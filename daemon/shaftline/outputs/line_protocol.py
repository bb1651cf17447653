"""Frames, blocks and records as InfluxDB's line protocol, with times in milliseconds.

Whatever people typed stays text. The protocol has no escape for a line break that every server reads, so one
is sent as the two characters \\n. Nor can a name hold a backslash before a separator or at its end: that
becomes a full-width backslash.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from shaftline.records import Record
from shaftline.storage.packing import SIGNIFICANT_DIGITS, Layout, Packed, milliseconds
from shaftline.storage.series import Series

MEASUREMENTS = {"frames": ("navigation", "propulsion"), "blocks": ("navigation_block", "propulsion_block")}
"""For the ship's section, and for each shaft's."""
LONGEST_TEXT = 16_000
"""Characters. InfluxDB takes 64 KB in a field."""

_LINE_BREAK = re.compile(r"\r\n|[\r\n]")
_UNSAFE_BACKSLASH = re.compile(r"\\(?=[\\,= \r\n]|\Z)")


def _name(text: str, separators: str = ",= ") -> str:
    text = _LINE_BREAK.sub(r"\\n", _UNSAFE_BACKSLASH.sub("＼", text))
    for separator in separators:
        text = text.replace(separator, f"\\{separator}")
    return text


def _field_name(text: str) -> str:
    return _name(text.replace('"', "＂"))


def _field(name: str, value: float | str | bool) -> str:
    if isinstance(value, str):
        text = _LINE_BREAK.sub(r"\\n", value[:LONGEST_TEXT]).replace("\\", "\\\\").replace('"', '\\"')
        return f'{_field_name(name)}="{text}"'
    return f"{_field_name(name)}={str(value).lower() if isinstance(value, bool) else float(value)}"


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")


class LineMaker:
    def __init__(self, ship: str, *, simulated: bool) -> None:
        self._tags = {"ship": ship} | ({"simulated": "true"} if simulated else {})
        self._templates = lru_cache(maxsize=256)(self._make_templates)

    def stored_ship(self) -> str:
        """The `ship` tag as a server holds it."""
        return _name(self._tags["ship"], "")

    def packed_lines(self, series: Series, rows: Sequence[Packed]) -> list[bytes]:
        """A line for each section that holds anything. Lines of one section stay together."""
        sections: dict[str | None, list[bytes]] = {}
        known, templates = None, []
        for time_ms, layout, data in rows:
            if layout is not known:
                known = layout
                templates = [
                    (sections.setdefault(shaft, []), template, part)
                    for shaft, template, part in self._templates(series, layout)
                ]
            values = layout.codec.unpack(data)
            for lines, template, part in templates:
                lines.append(template % (*values[part], time_ms))
        return [line for lines in sections.values() for line in lines]

    def record_lines(self, records: Sequence[Record]) -> list[bytes]:
        lines = []
        for record in records:
            if fields := ",".join(_field(name, value) for name, value in record.fields.items() if name):
                series = self._series(record.measurement, record.tags)
                lines.append(_encoded(f"{series} {fields} {milliseconds(record.time)}"))
        return lines

    def _make_templates(self, series: Series, layout: Layout) -> list[tuple[str | None, bytes, slice]]:
        """Everything but the numbers is the same for all rows of a layout."""
        templates, start = [], 0
        for shaft, names, _, labels in layout.sections:
            head = self._series(MEASUREMENTS[series][shaft is not None], {"shaft": shaft or ""})
            fields = [f"{_literal(_field_name(name))}=%.{SIGNIFICANT_DIGITS}g" for name in names]
            fields += [_literal(_field(name, text)) for name, text in labels]
            if fields:
                template = _encoded(f"{_literal(head)} {','.join(fields)} %d")
                templates.append((shaft, template, slice(start, start + len(names))))
            start += len(names)
        return templates

    def _series(self, measurement: str, tags: Mapping[str, str]) -> str:
        pairs = sorted({**tags, **self._tags}.items())
        return _name(measurement, ", ") + "".join(
            f",{_name(name)}={_name(value)}" for name, value in pairs if name and value
        )


def _literal(text: str) -> str:
    return text.replace("%", "%%")
