"""Keeps the time that stamps all data. It runs with the monotonic clock, and checks the PC's clock.

While the PC's clock can be right, the two are the same. When it steps, or starts behind the journal, the
journal's time runs on as before. Once the PC's clock is believed again, what was recorded moves to its true
time. docs/time.md gives the rules.
"""

import math
from collections.abc import Sequence
from typing import Protocol

from shaftline.acquisition.gnss_time import FRESH_S, Receiver
from shaftline.acquisition.stretches import apply_shifts, recorded_s, shifts_of, still_open
from shaftline.records import Health
from shaftline.runtime.boot import Boot
from shaftline.storage.restamp import Move
from shaftline.storage.timeline import DRIFT, EARLIEST, LEAP_S, TOLERANCE_S, JournalTimeline, Past, Stretch
from shaftline.times import duration, iso

CLOCK_STEP_S = 0.25
"""The two clocks slew together, so a greater change between them is a step."""
SLEW = 500e-6
"""The pace at which a small error is worked off, as in NTP. Totals are out by this share meanwhile."""
LARGEST_SLEWED_S = 3600
SURE_S = 10
"""A clock that GNSS or the journal bears out is believed after running steadily for this long."""
SHORTEST_PROBATION_S, DAY_S = 60, 86_400
GNSS_STEADY_S, GNSS_SURE_S = 5, 30
SETTLING_S = 120
"""Time for a network's time server to set a wrong clock after a boot."""


class Clocks(Protocol):
    def monotonic(self) -> float: ...

    def utc(self) -> float: ...


class TimeListener(Protocol):
    """Called on the frame loop's thread."""

    def clock_stepped(self, seconds: float) -> None: ...

    def time_corrected(self, moves: Sequence[Move], timeline: JournalTimeline) -> None:
        """The timeline has changed, and with it perhaps the time of what is recorded."""


class Timekeeper:
    """Offsets are times less the monotonic clock. Only the frame loop's thread changes them."""

    def __init__(
        self, clocks: Clocks, period_s: float, boot: Boot, listener: TimeListener | None = None
    ) -> None:
        self.receivers: list[Receiver] = []
        self._clocks, self._period_s, self._boot, self._listener = clocks, period_s, boot, listener
        self._stretches: list[Stretch] = []
        self._strays: tuple[float, float] | None = None
        self._offset_s = self._pc_offset_s = self._suspended_s = 0.0
        self._began_at = self._ticked_at = self._judged_at = self._stepped_at = 0.0
        self._parted_at = 0.0
        """The journal's time when the PC's clock left it."""
        self._former_offset_s = math.inf
        """The offset before the last correction that rested on the PC's clock alone."""
        self._accepted = self._accepted_in_vain = self._slewing = False
        self._saved = JournalTimeline()

    def begin(self, past: Past) -> None:
        now, pc = self._clocks.monotonic(), self._clocks.utc()
        self._began_at = self._ticked_at = self._judged_at = self._stepped_at = now
        self._pc_offset_s, self._suspended_s, self._strays = pc - now, self._boot.suspended_s(), past.strays
        time, end, before = past.time_at(pc), past.end, past.timeline
        stretches = still_open(before.stretches, end)
        same_boot = before.boot and before.boot == self._boot.id and before.stretches
        if same_boot and end is not None and time != pc and now + before.offset_s > end:
            # Only the daemon was restarted, so the monotonic clock knows for how long.
            time, stretches = now + before.offset_s, stretches or before.stretches[-1:]
        else:
            behind = end is not None and time <= end
            time = time + self._period_s if behind else time
            provisional = time < EARLIEST or (behind and abs(time - pc) > TOLERANCE_S)
            leapt = end is not None and time - end > LEAP_S
            stretches.append(Stretch(start=time, after=end, provisional=provisional, unproven=leapt))
        self._stretches, self._offset_s, self._parted_at = stretches, time - now, time
        self._move(0, len(stretches) - 1)
        self._save()

    def monotonic(self) -> float:
        return self._clocks.monotonic()

    def utc(self) -> float:
        """The journal's time."""
        if not self._stretches:
            return self._clocks.utc()
        return round(self._clocks.monotonic() + self._offset_s, 5)

    def accept(self) -> None:
        """Someone has checked the PC's clock. It is believed from the next frame on, as far as it can be."""
        self._accepted = True

    @property
    def pc_error_s(self) -> float:
        """The PC's clock less the journal's time."""
        return self._pc_offset_s - self._offset_s

    @property
    def settling(self) -> bool:
        """The daemon has just started with a doubtful time, which may be corrected at any moment."""
        if not self._stretches or self._clocks.monotonic() - self._began_at > SETTLING_S:
            return False
        return self._stretches[-1].provisional

    def tick(self) -> float:
        """Check the clocks, before each frame. Returns the offset of the journal's time."""
        now, pc = self._clocks.monotonic(), self._clocks.utc()
        if self._clocks.monotonic() - now > CLOCK_STEP_S / 5:
            return self._offset_s  # The thread was held up between the two readings.
        error_s, change_s = self.pc_error_s, pc - now - self._pc_offset_s
        self._pc_offset_s = pc - now
        if abs(change_s) > CLOCK_STEP_S:
            self._note_step(now, change_s, was_with_pc=abs(error_s) <= TOLERANCE_S)
        elif abs(error_s) < 1e-4 and change_s > -self._period_s / 2:
            self._offset_s = self._pc_offset_s
        elif abs(error_s) <= TOLERANCE_S or self._slewing:
            most_s = SLEW * min(now - self._ticked_at, 10 * self._period_s)
            self._offset_s += min(max(self.pc_error_s, -most_s), most_s)
        self._ticked_at = now
        if self._accepted or now - self._judged_at >= 0.95:
            self._judged_at = now
            self._judge(now)
            self._save()
        return self._offset_s

    def health(self) -> Health:
        error_s, receiver = self.pc_error_s, self._receiver(0)
        figures = {"error_s": round(error_s, 3)}
        if receiver:
            figures["gnss_error_s"] = round(-receiver.error_s(self._pc_offset_s), 3)
        if trouble := self._stretches and self._trouble(receiver):
            return Health("clock", "clock", False, trouble, figures)
        if not receiver:
            return Health("clock", "clock", True, "agrees with the journal; no GNSS time is heard", figures)
        rolled = abs(receiver.offset_s - self._pc_offset_s) > LEAP_S
        detail = f"agrees with {receiver.name}{', whose date has rolled over by 1,024 weeks' * rolled}"
        return Health("clock", "clock", True, detail, figures)

    def _trouble(self, receiver: Receiver | None) -> str | None:
        pc = self._clocks.monotonic() + self._pc_offset_s
        error_s, shown = self.pc_error_s, f"the PC's clock shows {iso(round(pc))}"
        gnss_error_s = -receiver.error_s(self._pc_offset_s) if receiver else 0
        if pc < EARLIEST:
            return f"{shown}, which cannot be; set it, and check its battery"
        if abs(error_s) > TOLERANCE_S:
            found = f"{shown}, {_against(error_s)} the journal"
            if self._slewing:
                return f"{found}; wait, as that closes by {duration(SLEW * DAY_S)} a day"
            if abs(gnss_error_s) > TOLERANCE_S:
                return f"{found} and {_against(gnss_error_s)} GNSS time; set it, and check its battery"
            if receiver:
                return f"{found}, and GNSS time agrees with it; if this lasts, run `shaftline clock mend`"
            if self._accepted_in_vain:
                return f"{found}, which has no room to move back; run `shaftline clock mend`"
            return f"{found}; set it and check its battery, or if it is right run `shaftline clock accept`"
        if receiver and abs(gnss_error_s) > TOLERANCE_S:
            return f"{shown}, {_against(gnss_error_s)} GNSS time; set it, or else check {receiver.name}"
        if self._strays and self._strays[1] > pc:
            return (
                f"the journal has frames up to {iso(self._strays[1])}, ahead of the PC's clock; "
                "run `shaftline clock mend`"
            )
        return None

    def _note_step(self, now: float, step_s: float, was_with_pc: bool) -> None:
        slept_s = self._boot.suspended_s() - self._suspended_s
        self._suspended_s += slept_s
        if slept_s > CLOCK_STEP_S:
            self._offset_s += slept_s
            if abs(step_s := step_s - slept_s) <= CLOCK_STEP_S:
                return
        if was_with_pc:
            self._parted_at = now + self._offset_s - self._period_s / 2
        self._stepped_at, self._slewing, self._accepted_in_vain = now, False, False
        if self._listener:
            self._listener.clock_stepped(step_s)

    def _receiver(self, steady_s: float) -> Receiver | None:
        """Of several, the one nearest to the PC's clock or the journal's time."""
        now = self._clocks.monotonic()
        heard = [
            each for each in self.receivers if now - each.heard_at < FRESH_S and each.steady_s >= steady_s
        ]
        offsets = self._pc_offset_s, self._offset_s
        return min(heard, key=lambda each: min(abs(each.error_s(own)) for own in offsets), default=None)

    def _judge(self, now: float) -> None:
        accepted, self._accepted = self._accepted, False
        stretch, receiver = self._stretches[-1], self._receiver(GNSS_STEADY_S)
        with_pc = receiver is not None and abs(receiver.error_s(self._pc_offset_s)) <= TOLERANCE_S
        with_journal = receiver is not None and abs(receiver.error_s(self._offset_s)) <= TOLERANCE_S
        pc_possible = now + self._pc_offset_s >= EARLIEST
        if receiver:
            stretch.gnss_error_s = receiver.offset_s - self._offset_s
        if receiver and not (with_pc or with_journal or accepted) and self._follow_gnss(now, receiver):
            return
        if not pc_possible:
            return
        if abs(self.pc_error_s) <= TOLERANCE_S:
            stretch.provisional = self._slewing = False
            if with_pc and with_journal:
                self._confirm(now)
        elif accepted or (
            (with_pc or not with_journal) and now - self._stepped_at >= self._probation_s(now, with_pc)
        ):
            self._follow_pc(now, proven=accepted or with_pc, accepted=accepted)
            self._accepted_in_vain |= accepted and abs(self.pc_error_s) > TOLERANCE_S

    def _probation_s(self, now: float, with_gnss: bool) -> float:
        """For how long the PC's clock must run steadily before it is believed against the journal's time."""
        stretch = self._stretches[-1]
        if with_gnss or stretch.provisional or self._came_back() or self._leap_undone(now) is not None:
            return SURE_S
        borne_out = stretch.confirmed or (stretch.after is not None and not stretch.unproven)
        if abs(self.pc_error_s) > LEAP_S and borne_out:
            return math.inf
        return min(max(self._parted_at - stretch.start, SHORTEST_PROBATION_S), DAY_S)

    def _came_back(self) -> bool:
        return abs(self._pc_offset_s - self._former_offset_s) <= TOLERANCE_S

    def _leap_undone(self, now: float) -> int | None:
        """The stretch that began with a leap, if the PC's clock is back where it would be without that."""
        for index, stretch in enumerate(self._stretches):
            if stretch.unproven and stretch.after is not None and self.pc_error_s < 0:
                without_leap = stretch.after + recorded_s(self._stretches[index:], now + self._offset_s)
                if -TOLERANCE_S < now + self._pc_offset_s - without_leap < LEAP_S:
                    return index
        return None

    def _follow_pc(self, now: float, proven: bool, accepted: bool) -> None:
        stretch, error_s, former_s = self._stretches[-1], self.pc_error_s, self._offset_s
        undone, last = self._leap_undone(now), len(self._stretches) - 1
        age_s = self._parted_at - stretch.start
        wrong_throughout = (
            stretch.provisional
            or self._came_back()
            or undone is not None
            or (accepted and error_s < 0 and age_s < LEAP_S)
            or (not stretch.confirmed and age_s < min(LEAP_S if proven else DAY_S, abs(error_s) / DRIFT))
        )
        if wrong_throughout and self._move(error_s, 0 if proven else last if undone is None else undone):
            stretch.provisional = False
            stretch.unproven = error_s > 0 and not proven
        elif error_s > 0:
            self._jump(now, error_s, unproven=not accepted)
        else:
            self._slewing = -error_s <= LARGEST_SLEWED_S and (proven or not stretch.provisional)
            return
        self._former_offset_s = math.inf if proven else former_s

    def _follow_gnss(self, now: float, receiver: Receiver) -> bool:
        """Where the journal refutes the PC's clock, GNSS time is believed if it goes on from the journal."""
        stretch, error_s = self._stretches[-1], receiver.error_s(self._offset_s)
        if receiver.steady_s < GNSS_SURE_S or stretch.after is None or stretch.after < EARLIEST:
            return False
        pc_gap_s = stretch.start + self.pc_error_s - stretch.after
        pc_refuted = not 0 < pc_gap_s < LEAP_S and (stretch.provisional or stretch.unproven)
        if pc_refuted and 0 < stretch.start + error_s - stretch.after < LEAP_S:
            stretch.unproven = False
            return self._move(error_s, len(self._stretches) - 1)
        return False

    def _confirm(self, now: float) -> None:
        stretch = self._stretches[-1]
        # A PC that takes its time from the receiver leaps with it, when that is faulty or spoofed.
        if stretch.confirmed or (stretch.unproven and self._began_at < self._stepped_at > now - DAY_S):
            return
        self._move(0, 0)
        stretch.confirmed, stretch.unproven = True, False
        self._stretches = [stretch]

    def _move(self, shift_s: float, movable_from: int) -> bool:
        """Move the latest stretch, and earlier ones as need be. Returns whether there was room."""
        receiver = self._receiver(GNSS_STEADY_S)
        by_gnss = receiver is not None and abs(receiver.error_s(self._offset_s + shift_s)) <= TOLERANCE_S
        # A move that is a few seconds short of room leaves those to be slewed.
        for short_s in (0, TOLERANCE_S / 10, TOLERANCE_S - 1):
            for gnss in (by_gnss, False):
                shifts = shifts_of(self._stretches, shift_s + short_s, movable_from, self._period_s, gnss)
                if shifts:
                    moves = apply_shifts(self._stretches, shifts, self.utc())
                    self._offset_s += shifts[-1]
                    self._parted_at += shifts[-1]
                    self._save(moves)
                    return True
        return False

    def _jump(self, now: float, by_s: float, unproven: bool) -> None:
        """Leave a gap where the PC's clock stepped forward. What came before keeps its time."""
        parted_at = max(self._parted_at, self._stretches[-1].start)
        stretch = Stretch(start=parted_at, after=parted_at - self._period_s / 2, unproven=unproven)
        moves = apply_shifts([stretch], [by_s], now + self._offset_s)
        self._stretches[-1].gnss_error_s = None
        self._stretches = [*still_open(self._stretches, stretch.after), stretch]
        self._offset_s += by_s
        self._parted_at = stretch.start
        self._save(moves)

    def _save(self, moves: Sequence[Move] = ()) -> None:
        saved, stretch = self._saved, self._stretches[-1]
        if not moves and saved.stretches and not _differ(saved.stretches[-1], stretch):
            drifts_s = saved.pc_error_s - self.pc_error_s, saved.offset_s - self._offset_s
            if max(map(abs, drifts_s)) < 1:
                return
        self._saved = JournalTimeline(
            stretches=[each.model_copy() for each in self._stretches],
            pc_error_s=self.pc_error_s,
            boot=self._boot.id,
            offset_s=self._offset_s,
        )
        if self._listener:
            self._listener.time_corrected(moves, self._saved)


def _differ(old: Stretch, new: Stretch) -> bool:
    if (old.provisional, old.unproven, old.confirmed) != (new.provisional, new.unproven, new.confirmed):
        return True
    if old.gnss_error_s is None or new.gnss_error_s is None:
        return old.gnss_error_s != new.gnss_error_s
    return abs(old.gnss_error_s - new.gnss_error_s) > 1


def _against(error_s: float) -> str:
    return f"{duration(abs(error_s))} {'ahead of' if error_s > 0 else 'behind'}"
