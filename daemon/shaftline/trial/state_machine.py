"""One trial's state machine. It consumes frames and commands, and keeps every change in the journal."""

from collections.abc import Callable
from statistics import fmean

from shaftline.errors import ConflictError, InputError
from shaftline.frame import Frame
from shaftline.records import Outlet, Severity, event
from shaftline.settings.root import Settings
from shaftline.storage.restamp import NewTime, restamped
from shaftline.storage.retention import keep_frames
from shaftline.times import iso
from shaftline.trial.attempt import Attempt
from shaftline.trial.averages import point_means
from shaftline.trial.checks import Checks
from shaftline.trial.forecast import LEVER_S, point_duration_s
from shaftline.trial.hold import Expectation
from shaftline.trial.hull_response import expected_knots, log_inertia, stated_time_constant_s
from shaftline.trial.legs import turn_advice
from shaftline.trial.noise import Noise
from shaftline.trial.record import Order, Point, Remark, State, Trial, TrialConditions
from shaftline.trial.results import TrialResult
from shaftline.trial.store import KIND, save_trial
from shaftline.trial.view import Progress, instruction

VOIDS_KEPT = 200
"""In the trial itself. Its events keep them all."""


class TrialStateMachine:
    def __init__(self, trial: Trial, settings: Settings, outlet: Outlet, utc: Callable[[], float]) -> None:
        self.trial = trial
        self._settings, self._outlet, self._utc = settings, outlet, utc
        self._checks = Checks(settings)
        self._attempt: Attempt | None = None
        self._said: set[str] = set()
        self._pause_reason = ""
        self._concluded = False
        if not trial.has_ended:
            trial.checks_left_out = list(dict.fromkeys(trial.checks_left_out + self._checks.left_out))

    def on_frame(self, frame: Frame, noise: Noise) -> None:
        if not (attempt := self._current_attempt()):
            return
        point = attempt.on_frame(frame, noise)
        self._say_once("overload", attempt.overload, "alarm")
        self._say_once("hindrance", attempt.hindrance, "warning")
        if point:
            self._accept(point)

    def restamp(self, new_time: NewTime) -> None:
        old = self.trial.model_dump(mode="json")
        if (new := restamped(KIND, old, new_time)) != old:
            self.trial = Trial.model_validate(new)
            # A save on another thread may have come after the journal's own change.
            save_trial(self._outlet, self.trial)
        if self._attempt:
            self._attempt.restamp(new_time)

    def announce(self) -> None:
        """Record a new trial: booked, or starting now."""
        if self.trial.booked_for is None:
            self.begin()
        else:
            self._save(f"Trial booked for {iso(self.trial.booked_for)}")

    def begin(self) -> None:
        self._expect("started", "booked")
        self.trial.state, self.trial.started_at = "running", self._utc()
        self._save("Trial started")

    def announce_extension(self) -> None:
        self._save(f"Trial reopened as revision {self.trial.revision}, to sail further settings")

    def pause(self, reason: str = "") -> None:
        self._expect("paused", "running")
        self.trial.state, self._attempt, self._pause_reason = "paused", None, reason
        self._save(f"Trial paused. {reason}".strip())

    def resume(self) -> None:
        self._expect("resumed", "paused")
        self.trial.state = "running"
        self._save("Trial resumed")

    def repeat(self, number: int | None) -> None:
        """By default the point accepted last. A skipped point comes back into the plan."""
        self._expect("changed", "running", "paused")
        trial = self.trial
        if number is None and not trial.points:
            raise ConflictError("no point has been accepted yet, so there is none to repeat")
        number = trial.points[-1].order.number if number is None else self._order(number).number
        if trial.pending and number == trial.pending[0].number:
            self._attempt = None
        elif any(order.number == number for order in trial.pending):
            raise ConflictError(f"point {number} is still to be sailed")
        elif any(remark.number == number for remark in trial.skipped):
            trial.skipped = [remark for remark in trial.skipped if remark.number != number]
        else:
            trial.to_repeat.append(number)
        self._save(f"Point {number} will be sailed again")

    def skip(self, number: int | None, reason: str) -> None:
        """By default the point now ordered. Skipping a repeat keeps the earlier result."""
        self._expect("changed", "running", "paused")
        trial = self.trial
        if not reason.strip():
            raise InputError("give the reason for skipping the point; it goes into the report")
        pending = [order.number for order in trial.pending]
        number = next(iter(pending), len(trial.plan)) if number is None else self._order(number).number
        if number not in pending:
            raise ConflictError(f"point {number} is already accepted or skipped")
        if number in trial.to_repeat:
            trial.to_repeat.remove(number)
        else:
            trial.skipped.append(Remark(number=number, time=self._utc(), reason=reason.strip()))
        self._save(f"Point {number} skipped: {reason}", "warning")

    def take_offer(self) -> None:
        """Sail the nearer setting in place of one that cannot be held, wherever that is still to come."""
        self._expect("changed", "running")
        if not (self._attempt and (offer := self._attempt.offer)):
            raise ConflictError("no nearer setting is on offer")
        heavy, reason = self._attempt.order, self._attempt.offer_reason
        for order in self.trial.pending:
            if order.setting == heavy.setting:
                self.trial.plan[order.number - 1] = offer.model_copy(update={"number": order.number})
        self._save(f"Point {heavy.number} moved from {heavy.setting} to {offer.setting} {reason}", "warning")

    def note(self, changes: TrialConditions) -> None:
        self._expect("changed", "booked", "running", "paused")
        self.trial.conditions = self.trial.conditions.model_copy(
            update=changes.model_dump(exclude_unset=True)
        )
        self._save("Trial conditions noted")

    def abort(self, reason: str) -> None:
        self._expect("aborted", "booked", "running", "paused")
        trial = self.trial
        if further := [order for order in trial.pending if order.role == "further"]:
            # The trial was complete before these were added, and stays so.
            reason = reason.strip() or "the further settings were given up"
            trial.skipped += [
                Remark(number=each.number, time=self._utc(), reason=reason)
                for each in further
                if each.number not in trial.to_repeat
            ]
            trial.to_repeat = []
            self._save(f"Further settings given up: {reason}", "warning")
            return
        trial.state, trial.ended_at, trial.end_reason = "aborted", self._end_time(), reason
        self._save(f"Trial aborted. {reason}".strip(), "warning")

    @property
    def awaits_analysis(self) -> bool:
        trial = self.trial
        return not (trial.result or self._concluded or trial.pending or trial.started_at is None)

    def conclude(self, result: TrialResult | None) -> None:
        """A trial is complete only once its analysis is there, or has failed."""
        trial = self.trial
        trial.result, self._concluded = result, True
        if not trial.has_ended:
            trial.state, trial.ended_at = "complete", self._end_time()
        self._save("Trial complete" if trial.state == "complete" else "Aborted trial analysed")

    def progress(self, time_constant_s: float | None, noise: Noise | None) -> Progress | None:
        trial = self.trial
        if trial.has_ended:
            return None
        pending, attempt = trial.pending, self._current_attempt()
        point_s = self._usual_point_s(time_constant_s, noise)
        in_force = instruction(pending[0], trial) if pending and trial.state != "booked" else None
        repetitions = trial.basis.trial.repetitions
        if not attempt:
            return Progress(
                phase=trial.state if pending else "analysing",
                instruction=in_force,
                waiting_for=self._idle_words(),
                repetitions=repetitions,
                time_left_s=len(pending) * point_s,
            )
        left_s = point_s if attempt.phase == "setting" else attempt.seconds_left
        return Progress(
            phase=attempt.phase,
            instruction=in_force,
            waiting_for=attempt.waiting_for,
            repetitions_done=attempt.repetitions_done,
            repetitions=attempt.wanted,
            point_left_s=left_s,
            time_left_s=(len(pending) - 1) * point_s + left_s,
            levers=attempt.lever_states,
            overload=attempt.overload,
            offer=attempt.offer,
            hindrance=attempt.hindrance,
            advice=turn_advice(trial),
        )

    def _end_time(self) -> float:
        """Never before the start, which a daemon of release 0.1 may have stamped by any clock."""
        return max(self._utc(), self.trial.started_at or 0)

    def _idle_words(self) -> str:
        if self.trial.state == "booked":
            return "Waiting for the booked time."
        if not self.trial.pending:
            return "All points are sailed. Working out the result."
        return f"Paused. {self._pause_reason or 'The ship is free to manoeuvre.'}"

    def _usual_point_s(self, time_constant_s: float | None, noise: Noise | None) -> float:
        settings, points = self.trial.basis.trial, self.trial.points
        if len(points) < 3:
            return point_duration_s(
                settings, time_constant_s or stated_time_constant_s(self._settings), noise
            )
        return (
            LEVER_S
            + fmean(point.settling_s for point in points)
            + fmean(len(point.repetitions) for point in points) * settings.repetition_s
        )

    def _current_attempt(self) -> Attempt | None:
        pending = self.trial.pending if self.trial.state == "running" else []
        if not pending:
            self._attempt = None
        elif not self._attempt or self._attempt.order != pending[0]:
            speed = self._checks.speed
            knots = expected_knots(pending[0], self.trial.points, speed or "")
            expectation = Expectation(speed, knots, log_inertia(self.trial))
            # A trial keeps the method that it began with, also if [trial] was changed across a restart.
            settings = self._settings.model_copy(update={"trial": self.trial.basis.trial})
            self._attempt, self._said = Attempt(pending[0], settings, expectation, self._void), set()
        return self._attempt

    def _accept(self, point: Point) -> None:
        trial, number = self.trial, point.order.number
        point.flags += self._checks.flags(point_means(point), trial.conditions)
        trial.points = [*(old for old in trial.points if old.order.number != number), point]
        trial.to_repeat = [other for other in trial.to_repeat if other != number]
        self._attempt = None
        flags = f", but {'; '.join(point.flags)}" if point.flags else ""
        self._save(f"Point {number} accepted{flags}", "warning" if flags else "info")

    def _void(self, reason: str) -> None:
        number = self.trial.pending[0].number
        remark = Remark(number=number, time=self._utc(), reason=reason)
        self.trial.voided = [*self.trial.voided[1 - VOIDS_KEPT :], remark]
        self._save(f"Point {number} is being repeated; {reason}", "warning")

    def _order(self, number: int) -> Order:
        if not 1 <= number <= len(self.trial.plan):
            raise InputError(f"there is no point {number}: the plan has points 1 to {len(self.trial.plan)}")
        return self.trial.plan[number - 1]

    def _expect(self, verb: str, *states: State) -> None:
        if self.trial.state not in states:
            raise ConflictError(f"trial {self.trial.id} is {self.trial.state}, so it cannot be {verb}")

    def _say(self, text: str, severity: Severity) -> None:
        self._outlet.record(event(self._utc(), "trial", text, severity, trial=self.trial.id))

    def _say_once(self, topic: str, text: str | None, severity: Severity) -> None:
        """Once for each attempt at a point."""
        if text and topic not in self._said:
            self._said.add(topic)
            self._say(f"Point {self.trial.pending[0].number}: {text}", severity)

    def _save(self, text: str, severity: Severity = "info") -> None:
        trial = self.trial
        save_trial(self._outlet, trial)
        self._say(text, severity)
        if trial.started_at is not None:
            for index, (start, end) in enumerate(_spans(trial, self._utc())):
                keep_frames(self._outlet, f"trial {trial.id} {index}", start, end)


def _spans(trial: Trial, now: float) -> list[tuple[float, float]]:
    """When the trial was sailed: one span, and more where it lay paused for long or the clock stepped."""
    assert trial.started_at is not None
    recorded = [
        time for point in trial.points for each in point.repetitions for time in (each.start, each.end)
    ]
    spans: list[tuple[float, float]] = []
    for time in sorted([trial.started_at, *recorded, trial.ended_at or now]):
        if spans and time - spans[-1][1] < 7200:
            spans[-1] = (spans[-1][0], time + 1)
        else:
            spans.append((time, time + 1))
    return spans
