"""One device's requests, rearranged as its refusals and silences show which addresses it lacks."""

from collections import Counter

from shaftline_drivers.device import Device
from shaftline_drivers.modbus.plan import RegisterSpan, merged, needed

MISSES_TO_GIVE_UP = 2
FALLEN_SILENT_S = 30
"""A request that was once answered is doubted only after this long, as a unit may stall or reboot."""
RETRY_TCP_S, RETRY_RTU_S = 60, 600
"""How seldom a silent address is tried. On RTU each try holds up the unit's other fields for seconds."""


class Schedule:
    def __init__(self, device: Device) -> None:
        self._needed = needed(device)
        self._merged = merged(self._needed, device.max_gap, device.max_registers)
        self._retry_s = RETRY_TCP_S if device.modbus_framing == "tcp" else RETRY_RTU_S
        self.spans = list(self._merged)
        self._answered: set[RegisterSpan] = set()
        self._misses: Counter[RegisterSpan] = Counter()
        self._missed_since: dict[RegisterSpan, float] = {}
        self._silent_until: dict[RegisterSpan, float] = {}
        self._split_unheard = False
        """A request was split before the unit had answered any, so it may only have been switched off."""

    def reconnected(self) -> None:
        """The instrument may be another now. What silences showed is kept, as it is slow to learn."""
        if not self._misses:
            self.spans = list(self._merged)

    def is_silent(self, span: RegisterSpan, now: float) -> bool:
        return span in self._silent_until and now < self._silent_until[span]

    def split(self, span: RegisterSpan) -> bool:
        """One bad address fails a whole request, so from now on its registers are read separately."""
        parts = list(filter(span.holds, self._needed))
        if not parts or span in parts:
            return False
        at = self.spans.index(span)
        self.spans[at : at + 1] = [part for part in parts if part not in self.spans]
        return True

    def answered(self, span: RegisterSpan) -> bool:
        """Returns whether the poll must begin again, as the unit was off when others were given up."""
        again = not self._answered and bool(self._silent_until)
        if again:
            self._silent_until.clear()
        self._answered.add(span)
        self._silent_until.pop(span, None)
        self._missed_since.pop(span, None)
        return again

    def was_late(self, span: RegisterSpan) -> None:
        self._misses.pop(span, None)
        self._missed_since.pop(span, None)

    def missed(self, span: RegisterSpan, now: float) -> bool:
        """Returns whether this request is given up."""
        if span in self._answered and now - self._missed_since.setdefault(span, now) >= FALLEN_SILENT_S:
            self._answered.clear()  # A module was pulled, or the unit is off: find out as at the start.
            self._missed_since.clear()
        if span in self._answered or span not in self.spans or len(self._needed) == 1:
            return False
        self._misses[span] += 1
        if self._misses[span] < MISSES_TO_GIVE_UP:
            return False
        if self.split(span):
            self._split_unheard = not self._answered
        else:
            self._silent_until[span] = now + self._retry_s
        if all(each in self._silent_until for each in self.spans):
            self._silent_until.clear()
            self.spans = list(self._merged)
        return True

    def completed(self) -> None:
        if self._split_unheard and not self._silent_until:
            self.spans = list(self._merged)
        self._split_unheard = False
