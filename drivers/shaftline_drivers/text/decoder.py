"""Lines of plain text to readings."""

import re

from shaftline_drivers.decoder import KEPT, LONGEST_LINE, LineDecoder, Replies
from shaftline_drivers.device import Device
from shaftline_drivers.formats.text import TextField
from shaftline_drivers.reading import Reading
from shaftline_drivers.scaling import EMPTY, FLAGGED, GARBLED, UNKNOWN_UNIT, Scaler, strict_number
from shaftline_drivers.text.checksums import opened
from shaftline_drivers.text.questions import is_request, question_for, questions
from shaftline_drivers.units import conversion

UNRECOGNISED = "no known field in the line"
UNPAIRED = "a reply without its request"
UNANSWERED = "no reply to its request"

# A comma before a digit may be a decimal comma, so it stays with the number and spoils it.
_NUMBER_AND_MARK = rb"\s*((?:[-+.\d]|,(?=\d))*)((?<=\d)[Ee][-+]\d{1,2}(?!\d))?(\s*)([^\s,;]*)"


class _Finder:
    """Finds one field in a line."""

    def __init__(self, name: str, field: TextField, device: Device) -> None:
        self.scaler = Scaler(name, field)
        self.question = question_for(device, field.request or device.request or "", field.prefix)
        self._column = field.column
        self._separator = device.separator.encode() if device.separator else None
        label = (field.label or "").encode()
        # "T=" is not the end of "dT=".
        start = rb"(?<![A-Za-z])" if label[:1].isalpha() else b""
        self._pattern = re.compile(start + re.escape(label) + _NUMBER_AND_MARK)
        self._marks = {
            mark.encode(encoding, "replace"): conversion(unit, field.unit)
            for mark, unit in field.suffixes.items()
            for encoding in ("utf-8", "latin-1")
        }

    def read(self, stamp: float, line: bytes) -> Reading | None:
        if not line.startswith(self.question.prefix):
            return None
        if self._column:
            cells = line.split(self._separator)
            if len(cells) < self._column:
                return None
            line = cells[self._column - 1]
        if not (found := self._pattern.search(line)):
            return None
        number = self._number(*found.groups())
        return self.scaler.missing(number) if isinstance(number, str) else self.scaler.reading(stamp, number)

    def _number(self, text: bytes, exponent: bytes | None, blank: bytes, mark: bytes) -> float | str:
        if mark.startswith((b"#", b"*")) and not blank:
            return FLAGGED
        if not text and not mark:
            return EMPTY
        if (number := strict_number(text)) is None:
            return GARBLED
        if exponent:
            number = float(text + exponent)
        if not self._marks:
            return number if blank or not mark else GARBLED
        if mark not in self._marks:
            return UNKNOWN_UNIT
        scale, offset = self._marks[mark]
        return number * scale + offset


class TextDecoder(LineDecoder):
    def __init__(self, device: Device, datagrams: bool = False) -> None:
        super().__init__(datagrams)
        self._device = device
        fields = device.fields_as(TextField)
        self._finders = [_Finder(name, field, device) for name, field in fields.items()]
        # Where only a number's place names it, the tail of a line would be misread.
        self._needs_line_start = not datagrams and any(f.column and not f.prefix for f in fields.values())
        self._mid_line = self._needs_line_start
        places = {(field.prefix, field.label, field.column) for field in fields.values()}
        self._needs_request = device.polled and (len(places) < len(fields) or device.setup is not None)
        asked_places = {(each.prefix, each.label, each.column, each.request) for each in fields.values()}
        self._overhears = not device.polled and (len(places) < len(asked_places) or device.setup is not None)
        self._questions = questions(device)
        self._unanswered: list[bytes] = []
        """The last two of another master's requests, since its last reply."""

    def reset(self) -> None:
        super().reset()
        self._unanswered = []
        self._mid_line = self._needs_line_start

    def feed(self, stamp: float, data: bytes) -> list[Reading]:
        if self._mid_line:
            _, end, data = data.replace(b"\r", b"\n").partition(b"\n")
            self._mid_line = not end
        return super().feed(stamp, data)

    def line(self, stamp: float, line: bytes) -> list[Reading]:
        if self._needs_request:
            return self._skip(UNPAIRED)
        return self._overheard(stamp, line) if self._overhears else self._found(stamp, line, self._finders)

    def _overheard(self, stamp: float, line: bytes) -> list[Reading]:
        """After two requests in a row, a reply may be to either."""
        if is_request(line, self._questions):
            self._unanswered = [*self._unanswered[-1:], line]
            return []
        asked, self._unanswered = self._unanswered, []
        if len(set(asked)) != 1:
            return self._skip(UNPAIRED)
        finders = [finder for finder in self._finders if finder.question.request.strip() == asked[0]]
        return self._found(stamp, line, finders)

    def polled(self, stamp: float, replies: Replies) -> list[Reading]:
        if setup := self._device.setup:
            question = question_for(self._device, setup.request, setup.prefix)
            if (answer := opened(self._device.checksum, replies.get(question.request, b""))) is None:
                return self._skip("wrong checksum")
            good = re.fullmatch(setup.pattern.encode(), answer.removeprefix(question.prefix))
            self.problem = None if good else setup.remedy
            if not good:
                self.counts["set up otherwise"] += 1
                return [
                    finder.scaler.missing("the instrument is set up otherwise") for finder in self._finders
                ]
        readings, self.problem = [], None
        for request, reply in replies.items():
            finders = [finder for finder in self._finders if finder.question.request == request]
            if finders and reply:
                readings += self._found(stamp, reply, finders)
            elif finders:
                readings += [finder.scaler.missing(UNANSWERED) for finder in finders]
                self.problem = f'field "{finders[0].scaler.name}": {UNANSWERED}; check that in the manual'
        return readings

    def _found(self, stamp: float, line: bytes, finders: list[_Finder]) -> list[Reading]:
        if len(line) > LONGEST_LINE:
            return self._skip("line too long")
        if (text := opened(self._device.checksum, line)) is None:
            return self._skip("wrong checksum")
        if not (readings := [reading for finder in finders if (reading := finder.read(stamp, text))]):
            return self._skip(UNRECOGNISED)
        self.counts[KEPT] += 1
        return readings
