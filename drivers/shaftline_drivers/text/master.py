"""Polls instruments that answer a line of text with a line of text."""

from shaftline_drivers.bus import Bus, no_reply, patience_s
from shaftline_drivers.decoder import LONGEST_LINE, Replies
from shaftline_drivers.device import Device
from shaftline_drivers.text.decoder import Question, questions

_USUAL_EXCHANGE = 100
_LATE_REPLY_TIMEOUTS = 3


class TextMaster:
    def caution(self) -> None:
        return None

    def poll(self, bus: Bus, device: Device) -> Replies:
        asked = questions(device)
        patience = patience_s(device, _USUAL_EXCHANGE)
        replies = {}
        for question in asked:
            bus.rest(device)
            bus.stray()
            bus.send(device, question.request)
            answer, heard = _answer(bus, question, patience)
            if answer is None:
                # Replies such as ">+3.5671" do not say what they answer, so a late one is waited out.
                if device.setup is None or question is not asked[0]:
                    _answer(bus, question, _LATE_REPLY_TIMEOUTS * patience)
                raise no_reply(device, heard)
            replies[question.request] = answer
        return replies


def _answer(bus: Bus, question: Question, seconds: float) -> tuple[bytes | None, bool]:
    """The line that answers, and whether anything was heard at all."""
    partial, heard = b"", False
    for data in bus.listen(seconds):
        heard = heard or bool(data)
        *lines, partial = (partial + data).replace(b"\r", b"\n").split(b"\n")
        partial = partial[: LONGEST_LINE + 1]
        for line in lines:
            # Instruments with a terminal mode echo the request, perhaps after a prompt.
            if line and line.startswith(question.prefix) and not line.endswith(question.request.strip()):
                return line, True
    return None, heard
