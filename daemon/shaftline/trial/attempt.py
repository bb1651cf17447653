"""Sailing one point: reach the setting, let the speed settle, record the repetitions."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean, stdev
from typing import Literal

from shaftline.frame import Frame
from shaftline.quantities import QUANTITIES
from shaftline.settings.root import Settings
from shaftline.trial.approach import Approach
from shaftline.trial.averages import summarise
from shaftline.trial.checks import Checks
from shaftline.trial.hold import FEWEST_BINS, Expectation, Hold, Recording
from shaftline.trial.levers import LeverState, ShaftLevers, lever_obstacle
from shaftline.trial.noise import Noise
from shaftline.trial.obstacles import Delays, Obstacle
from shaftline.trial.offers import held_offer, overload_offer
from shaftline.trial.record import Order, Point, Repetition, SurgeResponse
from shaftline.trial.settling import Settling, judge_settling
from shaftline.trial.steering import Steering

LONGEST_GAP_S = 20
"""A shorter gap in a signal costs only its own seconds."""
LONGEST_WAIT_WINDOWS = 25
"""In `steady_s`. A speed that has not settled by then is recorded, and flagged."""
MOST_SFOC_ERROR = 0.015
"""While the standard error of the point's SFOC is a greater share than this, another repetition pays."""
AFTER_OVERLOAD, ORDER_NOT_HELD = "after an overload", "as the plant would not hold the order"
"""Why a setting is offered. One that avoids an overload is not replaced by one that is merely held."""


class Attempt:
    def __init__(
        self, order: Order, settings: Settings, expectation: Expectation, on_void: Callable[[str], None]
    ) -> None:
        self.order = order
        self.phase: Literal["setting", "settling", "recording"] = "setting"
        self.waiting_for = "Waiting for the instruments."
        self.levers = [ShaftLevers(shaft, order, settings.trial) for shaft in settings.shafts]
        self.overload: str | None = None
        self.offer: Order | None = None
        """Stays after an overload, as the engineer will have eased the levers before reading it."""
        self.offer_reason = ""
        self.wanted = settings.trial.repetitions
        """How many repetitions the point needs. Scatter can raise it, to twice the setting."""
        self._settings, self._trial, self._checks = settings, settings.trial, Checks(settings)
        self._expectation, self._on_void = expectation, on_void
        self._steering = Steering(settings.trial, self._checks.turn)
        self._frame_s = 1 / settings.acquisition.frame_hz
        self._longest_gap_s = max(settings.trial.window_s(LONGEST_GAP_S), 3 * self._frame_s)
        self._noise, self._delays = Noise(), Delays()
        self._began_s: float | None = None
        self._last_frame_s = self._last_whole_s = self._settling_s = 0.0
        self._hold: Hold | None = None
        self._settling = Settling(False, False, settings.trial.steady_s, None)
        self._frames: list[Frame] = []
        self._repetitions: list[Repetition] = []
        self._response = SurgeResponse()
        self._flags: list[str] = []

    @property
    def repetitions_done(self) -> int:
        return len(self._repetitions) + (len(self._hold.recordings) if self._hold else 0)

    @property
    def lever_states(self) -> list[LeverState]:
        """Empty until the first frame."""
        return [] if self._began_s is None else [levers.state() for levers in self.levers]

    @property
    def seconds_left(self) -> float:
        to_settle_s = 0 if self.phase == "recording" else self._settling.seconds_left
        return to_settle_s + self._to_record_s - len(self._frames) * self._frame_s

    @property
    def hindrance(self) -> str | None:
        """Once the point has taken longer than `patience_s`: what is in the way, and what to do."""
        if self._age_s <= self._trial.patience_s:
            return None
        return self._delays.hindrance(self._age_s, has_settled=self.phase == "recording")

    def on_frame(self, frame: Frame, noise: Noise) -> Point | None:
        """Returns the point once it is accepted."""
        if self._began_s is None:
            self._began_s = self._last_frame_s = self._last_whole_s = frame.elapsed_s
        step_s, self._last_frame_s, self._noise = frame.elapsed_s - self._last_frame_s, frame.elapsed_s, noise
        lost = self._checks.lost(frame)
        obstacle = self._obstacle(frame, lost, step_s)
        if not lost:
            self._last_whole_s = frame.elapsed_s
        if obstacle:
            self._delays.charge(obstacle, step_s)
            self._interrupt(obstacle)
            return None
        if lost:
            self._delays.charge(Obstacle("instrument", lost), step_s)
            return None
        self._hold = self._hold or Hold(self._trial, self._expectation, frame.elapsed_s)
        bins_before = self._hold.bin_count
        self._hold.add(frame)
        if self.phase == "recording":
            return self._record(self._hold, frame)
        self._delays.charge(Obstacle("speed", "the ship's speed has not settled"), step_s)
        self._settle(self._hold, has_news=self._hold.bin_count > bins_before)
        return None

    def restamp(self, new_time: Callable[[float], float]) -> None:
        self._frames = [replace(frame, time=new_time(frame.time)) for frame in self._frames]
        held = [each.repetition for each in self._hold.recordings] if self._hold else []
        for repetition in (*self._repetitions, *held):
            repetition.start, repetition.end = new_time(repetition.start), new_time(repetition.end)

    @property
    def _age_s(self) -> float:
        return 0 if self._began_s is None else self._last_frame_s - self._began_s

    @property
    def _to_record_s(self) -> float:
        return (self.wanted - self.repetitions_done) * self._trial.repetition_s

    def _obstacle(self, frame: Frame, lost: str | None, step_s: float) -> Obstacle | None:
        for levers in self.levers:
            levers.read(frame, self._noise)
        self._watch_load()
        steering = self._steering.obstacle(frame, self._noise)
        if step_s > self._longest_gap_s:
            return Obstacle("instrument", f"there were no frames for {step_s:.0f} s")
        if lost and (not self._hold or frame.elapsed_s - self._last_whole_s > self._longest_gap_s):
            return Obstacle("instrument", lost)
        if levers_obstacle := lever_obstacle(self.levers, self._trial):
            impatient = self._age_s > self._trial.patience_s
            if self.offer_reason != AFTER_OVERLOAD and (
                held := held_offer(self.order, self.levers, self._trial, impatient)
            ):
                self.offer, self.offer_reason = held, ORDER_NOT_HELD
        overload = Obstacle("overload", "the engine is overloaded") if self.overload else None
        return levers_obstacle or steering or overload

    def _watch_load(self) -> None:
        overloaded = [levers for levers in self.levers if levers.is_overloaded]
        if not overloaded:
            self.overload = None
            return
        worst = max(overloaded, key=lambda levers: levers.load or 0)
        engine = f"The {worst.shaft.name} engine" if len(self.levers) > 1 else "The engine"
        load_pct = math.ceil(100 * (worst.load or 1))
        self.overload = f"{engine} is overloaded, at {load_pct} % of its limit. Ease the levers."
        if lighter := overload_offer(self.order, worst, self._settings):
            self.offer, self.offer_reason = lighter, AFTER_OVERLOAD

    def _interrupt(self, obstacle: Obstacle) -> None:
        """Finished repetitions stand, but the ship must settle again before the next."""
        text = "the engine is overloaded" if self.overload else obstacle.text
        was_recording = self.phase == "recording"
        # An overload moves nothing by itself, so what is known of the approach still holds.
        if self._hold and obstacle.cause != "overload":
            self._hold.drop_last(obstacle.unseen_s)
            self._end_hold(self._hold, None)
        if was_recording:
            left = "the setting was left: " if obstacle.cause == "levers" and not self.overload else ""
            self._delays.count_of_voids += 1
            self._delays.charge(obstacle, self._trial.steady_s + len(self._frames) * self._frame_s)
            self._on_void(f"repetition {self.repetitions_done + 1}: {left}{text}")
        self.phase, self._frames = "setting", []
        self._settling = Settling(False, False, self._trial.steady_s, None)
        self.waiting_for = f"{text[0].upper()}{text[1:]}."

    def _end_hold(self, hold: Hold, approach: Approach | None) -> None:
        if hold.recordings:
            approach = approach or hold.fit(self._noise.speed_knots)
            self._repetitions += hold.repetitions(approach, self._settings.shafts)
            self._response = self._response if self._response.log_inertia else hold.response(approach)
        self._hold = None

    def _settle(self, hold: Hold, has_news: bool) -> None:
        self.phase = "settling"
        if has_news and hold.bin_count >= FEWEST_BINS and hold.bin_count % 2 == 0:
            span = hold.age_s, hold.age_s + self._to_record_s
            approach = hold.fit(self._noise.speed_knots)
            self._settling = judge_settling(approach, self._expectation.speed, *span, self._trial)
        to_go = f", about {knots:.1f} knots to go" if (knots := self._settling.knots_to_go) else ""
        self.waiting_for = f"Hold the levers. Waiting for the ship's speed to settle{to_go}."
        if not self._settling.may_record:
            if hold.age_s <= LONGEST_WAIT_WINDOWS * self._trial.steady_s:
                return
            self._flags = [f"the speed had not settled after {hold.age_s / 60:.0f} min"]
        self._settling_s = self._settling_s or hold.age_s
        self.phase = "recording"
        if not self._delays.count_of_voids:
            self.offer, self.offer_reason = None, ""
        self._begin_repetition()

    def _begin_repetition(self) -> None:
        self._frames = []
        self.waiting_for = f"Hold the levers. Recording {self.repetitions_done + 1} of {self.wanted}."

    def _record(self, hold: Hold, frame: Frame) -> Point | None:
        frames = self._frames
        frames.append(frame)
        if (len(frames) + 0.5) * self._frame_s < self._trial.repetition_s:
            return None
        start_s = hold.age_s - (frame.elapsed_s - frames[0].elapsed_s)
        hold.recordings.append(Recording(summarise(frames), start_s, hold.age_s))
        if self.repetitions_done >= self.wanted:
            approach = hold.fit(self._noise.speed_knots)
            if self.wanted < 2 * self._trial.repetitions and self._another_pays(hold, approach):
                self.wanted += 1
            else:
                self._flags += self._disagreements([each.repetition for each in hold.recordings])
                self._end_hold(hold, approach)
                return Point(
                    order=self.order,
                    repetitions=self._repetitions,
                    flags=self._flags,
                    settling_s=self._settling_s,
                    response=self._response,
                )
        self._begin_repetition()
        return None

    def _another_pays(self, hold: Hold, approach: Approach) -> bool:
        span = hold.recordings[0].start_s, hold.age_s
        if not judge_settling(approach, self._expectation.speed, *span, self._trial).is_sure:
            return True
        recorded = [*self._repetitions, *(each.repetition for each in hold.recordings)]
        sfoc = [each.means["sfoc_g_kwh"] for each in recorded if "sfoc_g_kwh" in each.means]
        return len(sfoc) > 1 and stdev(sfoc) / math.sqrt(len(sfoc)) > MOST_SFOC_ERROR * abs(fmean(sfoc))

    def _disagreements(self, repetitions: list[Repetition]) -> list[str]:
        """Repetitions that differ by more than any seaway explains were not made at one state."""
        flags = []
        for name in (self._expectation.speed or "", "shaft_power_kw"):
            means = [each.means[name] for each in repetitions if name in each.means]
            if not means:
                continue
            # The quietest repetition shows the scatter, since a step inflates that of its own repetition.
            scatter = min(each.errors.get(name, 0) for each in repetitions)
            if (spread := max(means) - min(means)) > max(0.1 * abs(fmean(means)), 8 * scatter):
                label, unit, decimals, *_ = QUANTITIES[name]
                flags.append(
                    f"the repetitions disagree: {label.lower()} differs by {spread:.{decimals}f} {unit}"
                )
        return flags
