"""Polls instruments that answer a line of text with a line of text."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Sequence

from shaftline_drivers.bus import RIVAL, RIVAL_SHOWN_S, Bus, ContestedError, no_reply, patience_s
from shaftline_drivers.decoder import LONGEST_LINE, Replies
from shaftline_drivers.device import Device
from shaftline_drivers.text.questions import Question, is_request, questions

_USUAL_EXCHANGE = 100
_LATE_REPLY_TIMEOUTS = 3
_LONGEST_SET_ASIDE_S = 60


class _Silences:
    """One device's requests that go unanswered. Each is set aside for more and more polls."""

    def __init__(self) -> None:
        self._misses: Counter[Question] = Counter()
        self._polls_left: Counter[Question] = Counter()

    def skips(self, question: Question) -> bool:
        if not self._polls_left[question]:
            return False
        self._polls_left[question] -= 1
        return True

    def answered(self, question: Question) -> None:
        del self._misses[question]

    def missed(self, question: Question, poll_hz: float) -> bool:
        """Returns whether it is set aside, which one miss is not enough for."""
        earlier = min(self._misses[question], 8)
        self._misses[question] += 1
        if earlier:
            self._polls_left[question] = min(4**earlier, math.ceil(_LONGEST_SET_ASIDE_S * poll_hz))
        return bool(earlier)


class TextMaster:
    def __init__(self) -> None:
        self._silences: dict[str, _Silences] = defaultdict(_Silences)
        self._rival_heard_at = -math.inf

    def caution(self) -> str | None:
        return RIVAL if time.monotonic() - self._rival_heard_at < RIVAL_SHOWN_S else None

    def poll(self, bus: Bus, device: Device) -> Replies:
        """The reply is empty for a request on which the device stays silent."""
        asked, silences = questions(device), self._silences[device.name]
        patience = patience_s(device, _USUAL_EXCHANGE)
        replies, heard = dict.fromkeys((question.request for question in asked), b""), False
        of_fields = asked[1:] if device.setup else asked
        for question in asked:
            if silences.skips(question):
                continue
            bus.rest(device)
            self._check_idle(bus, asked, patience)
            bus.send(device, question.request)
            answer, heard = self._answer(bus, question, asked, patience)
            if answer is not None:
                silences.answered(question)
                replies[question.request] = answer
                continue
            if question in of_fields:
                # Replies such as ">+3.5671" do not say what they answer, so a late one is waited out.
                self._answer(bus, question, asked, _LATE_REPLY_TIMEOUTS * patience)
            if question not in of_fields or not silences.missed(question, device.poll_hz):
                raise no_reply(device, heard)
        if of_fields and not any(replies[question.request] for question in of_fields):
            del self._silences[device.name]
            raise no_reply(device, heard)
        return replies

    def _check_idle(self, bus: Bus, asked: Sequence[Question], patience: float) -> None:
        """Another master's request may be waiting for its reply."""
        lines = [line for line in bus.stray().replace(b"\r", b"\n").split(b"\n") if line]
        if any(is_request(line, asked) for line in lines):
            self._rival_heard_at = time.monotonic()
            if is_request(lines[-1], asked):
                raise self._contested(bus, patience)

    def _answer(
        self, bus: Bus, question: Question, asked: Sequence[Question], seconds: float
    ) -> tuple[bytes | None, bool]:
        """The line that answers, and whether anything was heard at all."""
        partial, heard = b"", False
        for data in bus.listen(seconds):
            heard = heard or bool(data)
            *lines, partial = (partial + data).replace(b"\r", b"\n").split(b"\n")
            partial = partial[: LONGEST_LINE + 1]
            # Instruments with a terminal mode echo the request, perhaps after a prompt.
            lines = [line for line in lines if line and not line.endswith(question.request.strip())]
            if any(is_request(line, asked) for line in lines):
                raise self._contested(bus, seconds)
            for line in lines:
                if line.startswith(question.prefix):
                    return line, True
        return None, heard

    def _contested(self, bus: Bus, seconds: float) -> ContestedError:
        """Waits out the replies to both masters."""
        self._rival_heard_at = time.monotonic()
        for _ in bus.listen(seconds):
            pass
        return ContestedError(RIVAL)
